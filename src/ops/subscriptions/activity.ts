// Finds a group's rate, and whether it has stalled, by comparing its statuses over time.

import { setTimeout as sleep } from "node:timers/promises";
import { type SubscriptionId, subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import { SUBSCRIPTION_STALL_MS, type SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { Subscriptions } from "../../model/subscriptions/subscriptions.ts";

const POLL_INTERVAL_MS = 500;

export interface ObservedSubscription extends SubscriptionStatus {
  /** Messages answered or timed out per second, since the previous status. Absent at first, and after a reload. */
  rate?: number;
}

interface Observation {
  time: number;
  finished: number;
  checkpoint?: number;
  /** Since when messages have been waiting without any being finished. Absent if none is waiting. */
  waitingSince?: number;
}

/** A lag that is only an upper bound may never reach zero, so it does not count as work. */
function hasWorkWaiting(status: SubscriptionStatus): boolean {
  if (status.consumers.length === 0) return false;
  if (status.inFlight + status.readBuffer + status.retryBuffer > 0) return true;
  return !status.isLagUpperBound && (status.lag ?? 0) > 0;
}

export class SubscriptionActivity {
  private observations = new Map<string, Observation>();

  /**
   * Returns the statuses with `rate`, and with `isStalled` where the backend did not report it. It forgets any group
   * that is not among them. `now` is in milliseconds, from the same clock in every call.
   */
  observe(statuses: SubscriptionStatus[], now: number): ObservedSubscription[] {
    const previous = this.observations;
    this.observations = new Map();
    return statuses.map((status) => {
      const { checkpoint } = status;
      const finished = status.sent - status.inFlight;
      const last = previous.get(subscriptionKey(status));
      const unchangedSince = last?.finished === finished && last.checkpoint === checkpoint ? last.waitingSince : now;
      const waitingSince = hasWorkWaiting(status) ? (unchangedSince ?? now) : undefined;
      this.observations.set(subscriptionKey(status), { time: now, finished, checkpoint, waitingSince });
      const isStalled = status.isStalled ?? now - (waitingSince ?? now) >= SUBSCRIPTION_STALL_MS;
      if (!last || finished < last.finished || now <= last.time) return { ...status, isStalled };
      return { ...status, isStalled, rate: ((finished - last.finished) * 1_000) / (now - last.time) };
    });
  }

  /** Returns whether the group had messages waiting when it was last observed, and has finished none since `time`. */
  hasNotAdvancedSince(id: SubscriptionId, time: number): boolean {
    return (this.observations.get(subscriptionKey(id))?.waitingSince ?? Number.POSITIVE_INFINITY) <= time;
  }
}

/** Polls until every group with messages waiting has either advanced or stalled. If there is none, it polls once. */
export async function measureSubscriptions(
  fetchStatuses: () => Promise<SubscriptionStatus[]>,
  signal?: AbortSignal,
): Promise<ObservedSubscription[]> {
  const activity = new SubscriptionActivity();
  const first = await fetchStatuses();
  const start = performance.now();
  const isUndecided = (status: SubscriptionStatus): boolean =>
    !status.isStalled && status.failure === undefined && activity.hasNotAdvancedSince(status, start);
  let latest = activity.observe(first, start);
  // A backend's own `isStalled` normally turns true within this time. The limit is for one whose counters lag.
  const deadline = start + SUBSCRIPTION_STALL_MS + POLL_INTERVAL_MS;
  while (latest.some(isUndecided) && performance.now() < deadline) {
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
    latest = activity.observe(await fetchStatuses(), performance.now());
  }
  return latest;
}

export async function measureSubscription(
  subscriptions: Subscriptions,
  id: SubscriptionId,
  signal?: AbortSignal,
): Promise<ObservedSubscription> {
  const [status] = await measureSubscriptions(async () => [await subscriptions.status(id)], signal);
  return status as ObservedSubscription;
}
