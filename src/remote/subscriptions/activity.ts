import { SUBSCRIPTION_STALL_MS, type SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";

const MIN_RATE_INTERVAL_MS = 900;
/** An average over a longer time would not be the current rate. */
const MAX_RATE_INTERVAL_MS = 10_000;

export function bufferedCountOf({ readBuffer, retryBuffer, inFlight }: SubscriptionStatus): number {
  return readBuffer + retryBuffer + inFlight;
}

/**
 * Derives a group's rate, and whether it is stalled, from its statuses over time. A server's own rate covers only the
 * time since anyone last asked for it, which may be a millisecond.
 */
export class GroupActivity {
  private sample?: { sent: number; at: number; rate?: number };
  private waiting?: { finished: number; since: number };

  observe(status: SubscriptionStatus, now: number): Pick<SubscriptionStatus, "sentPerSecond" | "isStalled"> {
    const { sent, inFlight, consumers } = status;
    const elapsed = now - (this.sample?.at ?? 0);
    if (!this.sample || sent < this.sample.sent || elapsed > MAX_RATE_INTERVAL_MS) this.sample = { sent, at: now };
    else if (elapsed >= MIN_RATE_INTERVAL_MS)
      this.sample = { sent, at: now, rate: Math.round(((sent - this.sample.sent) * 1_000) / elapsed) };

    const finished = sent - inFlight;
    if (consumers.length === 0 || bufferedCountOf(status) === 0) this.waiting = undefined;
    else if (this.waiting?.finished !== finished) this.waiting = { finished, since: now };

    return {
      sentPerSecond: this.sample.rate ?? status.sentPerSecond,
      isStalled: this.waiting !== undefined && now - this.waiting.since >= SUBSCRIPTION_STALL_MS,
    };
  }
}
