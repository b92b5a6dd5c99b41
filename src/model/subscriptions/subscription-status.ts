import type { SubscriptionFilter } from "../streams/subscription-filter.ts";
import type { SubscriptionConfig } from "./subscription-config.ts";
import type { SubscriptionId } from "./subscription-id.ts";

/** Counts of the messages that were sent to consumers. A retry counts as another message. */
export interface SendStatistics {
  /** The number sent since the group was loaded, or since the consumer connected. */
  sent: number;
  sentPerSecond: number;
  /** The number sent since `sentPerSecond` was last measured. */
  sentSinceMeasurement: number;
}

export interface ConsumerStatus extends SendStatistics {
  name: string;
  user: string;
  /** The consumer's network address. It is empty if unknown. */
  address: string;
  /** The messages that the consumer holds and has not answered. */
  inFlight: number;
  /** How many more messages fit in the consumer's buffer. */
  availableSlots: number;
  /** With `extraStatistics`: the times to answer in milliseconds, under the server's names, such as `Median`. */
  timings: Record<string, number>;
}

export interface SubscriptionStatus extends SubscriptionId, SendStatistics {
  config: SubscriptionConfig;
  /** The filter of a group on `$all`. It is null if this user may not look it up, and absent if there is none. */
  filter?: SubscriptionFilter | null;
  /** The server's flags joined by commas, such as `Live` or `Behind, OutstandingPageRequest`. */
  status: string;
  /** The number of events that are not yet answered, including those in flight. It is null if it cannot be known. */
  lag: number | null;
  /** Set when `lag` was counted from the checkpoint, so that it may include events that are already answered. */
  isLagUpperBound?: boolean;
  /** The number of parked messages. It is null if it cannot be known. */
  parked: number | null;
  consumers: ConsumerStatus[];
  /** The messages that were sent and are not yet answered. */
  inFlight: number;
  readBuffer: number;
  retryBuffer: number;
  liveBuffer: number;
  /** The revision (in `$all`, position) in the last checkpoint. */
  checkpoint?: number;
  /** The revision (in `$all`, position) of the newest event that the group has read. */
  lastKnown?: number;
  /** The number of messages that have timed out since the group was loaded. A server does not report it. */
  timeouts?: number;
  /**
   * Whether consumers are connected and events are waiting, but none has been answered for `SUBSCRIPTION_STALL_MS`. A
   * server does not report it, so there it is found by comparing statuses over time.
   */
  isStalled?: boolean;
  /** Why the group cannot read or write at present, if it cannot. */
  failure?: string;
}

export function hasFlag(
  { status }: SubscriptionStatus,
  flag: "NotReady" | "Live" | "ReplayingParkedMessages",
): boolean {
  return status.split(",").some((part) => part.trim() === flag);
}

export const SUBSCRIPTION_STALL_MS = 3_000;

export type SubscriptionHealth = "caught-up" | "catching-up" | "stalled" | "no-consumers";

export function subscriptionHealthOf(status: SubscriptionStatus): SubscriptionHealth {
  if (status.consumers.length === 0) return "no-consumers";
  if (status.isStalled || status.failure !== undefined) return "stalled";
  return status.lag === 0 ? "caught-up" : "catching-up";
}
