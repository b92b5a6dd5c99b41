import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { startNumberOf } from "../../model/subscriptions/config-event.ts";
import { parkedStreamOf } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { hasFlag } from "../../model/subscriptions/subscription-status.ts";
import { bufferedCountOf, GroupActivity } from "./activity.ts";
import { CachedRead } from "./cached-read.ts";
import type { LogTail } from "./log-tail.ts";
import { readStreamEnd, type StreamEnd } from "./stream-ends.ts";

type Lag = Pick<SubscriptionStatus, "lag" | "isLagUpperBound" | "failure">;

const TOMBSTONED_MESSAGE = "Its stream is deleted permanently.";

/**
 * Returns the revision or position from which to count the lag of a group that is behind. It is undefined if there is
 * no need to count, or if the group started at the end and has no checkpoint: a server does not say where that was.
 */
export function backlogStartOf(status: SubscriptionStatus): number | undefined {
  if (status.lag !== null || hasFlag(status, "Live") || hasFlag(status, "NotReady")) return undefined;
  if (status.checkpoint !== undefined) return status.checkpoint + 1;
  return status.config.startFrom === "end" ? undefined : startNumberOf(status.config.startFrom);
}

/** Adds to one group's status what a server does not report, or reports wrongly. */
export class GroupMeter {
  private readonly activity = new GroupActivity();
  private readonly head = new CachedRead<StreamEnd>(() => this.countGroups());
  private readonly parked = new CachedRead<number | "denied">(() => this.countGroups());

  constructor(
    private readonly streams: Pick<Streams, "read">,
    private readonly logTail: LogTail,
    private readonly countGroups: () => number,
  ) {}

  async measure(status: SubscriptionStatus, receivedAt: number, isEstui: boolean): Promise<SubscriptionStatus> {
    const activity = this.activity.observe(status, receivedAt);
    const [lag, parked] = await Promise.all([
      this.measureLag(status, isEstui),
      isEstui ? status.parked : this.countParked(status),
    ]);
    return { ...status, ...activity, ...lag, parked };
  }

  clearCaches(): void {
    this.head.clear();
    this.parked.clear();
  }

  private async measureLag(status: SubscriptionStatus, isEstui: boolean): Promise<Lag> {
    const { stream, filter, lastKnown = -1 } = status;
    if (status.lag !== null) return { lag: status.lag };
    const buffered = bufferedCountOf(status);
    if (hasFlag(status, "Live")) return { lag: buffered };
    // The buffers can hold more than the backlog, because replayed messages are from before the checkpoint.
    const atMost = (count: number | null): Lag =>
      count === null ? { lag: null } : { lag: Math.max(count, buffered), isLagUpperBound: true };
    const start = backlogStartOf(status);
    if (start === undefined) return { lag: null };
    if (stream === ALL) {
      const count = filter === null ? null : this.logTail.countFrom(start, filter);
      // While no consumer is connected, a server can move a filtered group's checkpoint past events that are waiting.
      // The group then buffers more events than follow its checkpoint, and nothing shows how many it has yet to read.
      const isCheckpointAhead = filter !== undefined && count !== null && count < buffered;
      return atMost(isCheckpointAhead ? null : count);
    }
    // On a server, every new event moves `lastKnown`, so a head that was read earlier needs only that correction.
    if (isEstui) this.head.clear();
    const head = await this.head.get(undefined, () => readStreamEnd(this.streams, stream, "last"));
    if (head === "tombstoned") return { lag: null, failure: TOMBSTONED_MESSAGE };
    if (head === "denied") return { lag: null };
    return atMost(Math.max(head === "empty" ? -1 : head, lastKnown) - start + 1);
  }

  /**
   * A server that loads a group without a checkpoint does not load its parked count. It then reports 0, and after the
   * next message is parked it also counts those that were replayed. So its figure serves only to notice a change,
   * unless the user may not read the parked stream.
   */
  private async countParked(status: SubscriptionStatus): Promise<number | null> {
    const reported = status.parked;
    const stream = parkedStreamOf(status);
    const version = `${reported} ${hasFlag(status, "ReplayingParkedMessages")}`;
    const count = await this.parked.get(version, async () => {
      const last = await readStreamEnd(this.streams, stream, "last");
      const first = typeof last === "number" ? await readStreamEnd(this.streams, stream, "first") : last;
      if (typeof first === "number" && typeof last === "number") return Math.max(0, last - first + 1);
      return first === "denied" ? first : 0;
    });
    if (count !== "denied") return count;
    return status.checkpoint === undefined || reported === null || reported < 0 ? null : reported;
  }
}
