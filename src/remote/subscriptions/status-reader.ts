import { MAX_CONCURRENT_READS, mapConcurrently } from "../../model/async/map-concurrently.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { checkSubscriptionId } from "../../model/subscriptions/subscription-errors.ts";
import { type SubscriptionId, subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import type { ConsumerStatus, SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { CachedRead } from "./cached-read.ts";
import { GroupFilters } from "./group-filters.ts";
import { backlogStartOf, GroupMeter } from "./group-meter.ts";
import { LogTail } from "./log-tail.ts";
import type { SubscriptionApi } from "./subscription-api.ts";

/** A group reads its stream and its parked stream at the same time. */
const MAX_CONCURRENT_GROUPS = MAX_CONCURRENT_READS / 2;
/** A server takes the ticks of its clock for 100 ns, as they are on Windows. Elsewhere they are 1 ns. */
const UNIX_TIMING_FACTOR = 100;

const hasTimings = ({ timings }: ConsumerStatus): boolean => Object.keys(timings).length > 0;

/** Reads the statuses of groups. Once the caches are warm, a list costs a few calls however many groups it has. */
export class StatusReader {
  private readonly meters = new Map<string, GroupMeter>();
  private groupCount = 1;
  private readonly filters: GroupFilters;
  private readonly logTail: LogTail;
  private readonly runsOnUnix = new CachedRead<boolean | undefined>();

  constructor(
    private readonly api: SubscriptionApi,
    private readonly streams: Pick<Streams, "read">,
  ) {
    this.filters = new GroupFilters(streams);
    this.logTail = new LogTail(streams);
  }

  async list(stream?: string): Promise<SubscriptionStatus[]> {
    const statuses = stream === "" ? [] : await this.api.list(stream);
    if (stream === undefined) {
      this.groupCount = statuses.length;
      const listed = new Set(statuses.map(subscriptionKey));
      for (const key of this.meters.keys()) if (!listed.has(key)) this.meters.delete(key);
    }
    return this.measure(statuses);
  }

  /** Unlike a list, this uses no cached count. */
  async status(id: SubscriptionId): Promise<SubscriptionStatus> {
    checkSubscriptionId(id);
    const reported = await this.api.status(id);
    this.clearCaches(id);
    const [status] = await this.measure([reported]);
    return status as SubscriptionStatus;
  }

  clearCaches(id: SubscriptionId): void {
    this.meters.get(subscriptionKey(id))?.clearCaches();
  }

  private async measure(reported: SubscriptionStatus[]): Promise<SubscriptionStatus[]> {
    const receivedAt = Date.now();
    const isEstui = await this.api.isEstui();
    const statuses = await this.withFilters(isEstui ? reported : await this.withTimingsInMilliseconds(reported));
    const backlogStarts = statuses.flatMap((status) =>
      status.stream === ALL && status.filter !== null ? (backlogStartOf(status) ?? []) : [],
    );
    const reachable = backlogStarts.filter((start) => !this.logTail.isOutOfReach(start));
    if (reachable.length > 0) await this.logTail.refresh(Math.min(...reachable));
    const measure = (status: SubscriptionStatus): Promise<SubscriptionStatus> =>
      this.meterOf(status).measure(status, receivedAt, isEstui);
    return mapConcurrently(statuses, measure, MAX_CONCURRENT_GROUPS);
  }

  private meterOf(id: SubscriptionId): GroupMeter {
    const meter =
      this.meters.get(subscriptionKey(id)) ?? new GroupMeter(this.streams, this.logTail, () => this.groupCount);
    this.meters.set(subscriptionKey(id), meter);
    return meter;
  }

  private async withFilters(statuses: SubscriptionStatus[]): Promise<SubscriptionStatus[]> {
    if (statuses.some(({ stream }) => stream === ALL)) await this.filters.refresh();
    return statuses.map((status) => {
      const filter = status.stream === ALL ? this.filters.filterOf(status) : undefined;
      return filter === undefined ? status : { ...status, filter };
    });
  }

  /** Leaves the timings out if their unit cannot be known. */
  private async withTimingsInMilliseconds(statuses: SubscriptionStatus[]): Promise<SubscriptionStatus[]> {
    if (!statuses.some(({ consumers }) => consumers.some(hasTimings))) return statuses;
    const runsOnUnix = await this.runsOnUnix.get(undefined, () => this.api.runsOnUnix());
    if (runsOnUnix === false) return statuses;
    const corrected = (consumer: ConsumerStatus): ConsumerStatus => {
      const timings = runsOnUnix ? Object.entries(consumer.timings) : [];
      const inMilliseconds = timings.map(([name, time]) => [name, Math.round(time / UNIX_TIMING_FACTOR)]);
      return { ...consumer, timings: Object.fromEntries(inMilliseconds) };
    };
    return statuses.map((status) => ({ ...status, consumers: status.consumers.map(corrected) }));
  }
}
