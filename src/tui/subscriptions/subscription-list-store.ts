import { compareNatural } from "../../model/streams/natural-order.ts";
import { type SubscriptionId, subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { Subscriptions } from "../../model/subscriptions/subscriptions.ts";
import { SubscriptionActivity } from "../../ops/subscriptions/activity.ts";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { MAX_BLANK_MS, useHasStarted } from "../hooks/use-has-started.ts";
import { useLive } from "../hooks/use-live.ts";
import { memoizeByOwner } from "../stores/memoize-by-owner.ts";
import { Poll, type PollSnapshot } from "../stores/poll.ts";
import { type Activity, ActivityMeter } from "./activity-meter.ts";

/** A group's status, with the figures that are derived by comparing successive polls. */
export interface ListedSubscription extends SubscriptionStatus {
  activity: Activity;
}

function compareByName(a: SubscriptionId, b: SubscriptionId): number {
  return compareNatural(a.group, b.group) || compareNatural(a.stream, b.stream);
}

/** Returns the shared store of all groups, sorted by name. */
export const subscriptionListStore = memoizeByOwner((subscriptions: Subscriptions): Poll<ListedSubscription[]> => {
  const stallDetector = new SubscriptionActivity();
  let meters = new Map<string, ActivityMeter>();
  return new Poll(async () => {
    const all = stallDetector.observe(await subscriptions.list(), performance.now());
    const earlier = meters;
    meters = new Map();
    return all.toSorted(compareByName).map(({ rate: _rate, ...status }) => {
      const meter = earlier.get(subscriptionKey(status)) ?? new ActivityMeter();
      meters.set(subscriptionKey(status), meter);
      return { ...status, activity: meter.record(status) };
    });
  });
});

/** Returns the live list of groups. It is first read after the first frame, which therefore never waits for it. */
export function useSubscriptionList(): PollSnapshot<ListedSubscription[]> {
  const hasStarted = useHasStarted(MAX_BLANK_MS);
  const isAvailable = useAvailability().unavailable.subscriptions === undefined;
  return useLive(subscriptionListStore(useBackend().subscriptions), hasStarted && isAvailable);
}

export function findGroup<Group extends SubscriptionId>(
  groups: readonly Group[] | undefined,
  id: SubscriptionId,
): Group | undefined {
  return groups?.find(({ stream, group }) => stream === id.stream && group === id.group);
}
