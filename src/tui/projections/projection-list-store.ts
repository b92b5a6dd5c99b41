import { healthOf, isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { compareNatural } from "../../model/streams/natural-order.ts";
import { StallDetector } from "../../ops/projections/stall-detector.ts";
import { memoizeByOwner } from "../stores/memoize-by-owner.ts";
import { Poll } from "../stores/poll.ts";
import { type Rate, RateMeter } from "../stores/rate-meter.ts";
import { HiddenFaultWatcher } from "./hidden-fault-watcher.ts";

/** A projection's status, with the figures that are derived by comparing successive polls. */
export interface ListedProjection extends ProjectionStatus {
  rate: Rate;
  /** The estimated time until the projection catches up. It is undefined unless the lag is shrinking. */
  secondsLeft?: number;
  /** Whether `lag` was measured much earlier than the other figures. */
  isLagOld?: boolean;
}

/** Measures one projection's event rate and catch-up time from its successive statuses. */
class ProjectionMeter {
  private readonly handledRate = new RateMeter();
  /** Measures how fast the lag shrinks, which accounts for input that keeps arriving. */
  private catchUpRate = new RateMeter();
  /** The projection's version at the last poll, if it was catching up then. */
  private catchingUpVersion?: number;

  measure(projection: ProjectionStatus): ListedProjection {
    // The rate while idle, or before a reset, says nothing about how fast the projection will catch up now.
    if (this.catchingUpVersion !== projection.version) this.catchUpRate = new RateMeter();
    this.catchingUpVersion = healthOf(projection) === "catching-up" ? projection.version : undefined;
    // The remaining work is in events, or in percent if the backend's list has no lag.
    const remaining = projection.lag ?? 100 - projection.progress;
    const { perSecond } = this.catchUpRate.record(-remaining);
    const secondsLeft = remaining && perSecond ? remaining / perSecond : undefined;
    return { ...projection, secondsLeft, rate: this.handledRate.record(projection.eventsProcessedAfterRestart) };
  }
}

function compareUserProjectionsFirst(a: ProjectionStatus, b: ProjectionStatus): number {
  return Number(isSystemProjection(a.name)) - Number(isSystemProjection(b.name)) || compareNatural(a.name, b.name);
}

/** Returns the shared store of all projections: the user's first and then the system's, each sorted by name. */
export const projectionListStore = memoizeByOwner(
  (projections: Pick<Projections, "list">): Poll<ListedProjection[]> => {
    const stallDetector = new StallDetector();
    const watcher = new HiddenFaultWatcher(projections);
    let meters = new Map<string, ProjectionMeter>();
    async function read(): Promise<ListedProjection[]> {
      const all = stallDetector.observe(await watcher.list(), performance.now()).toSorted(compareUserProjectionsFirst);
      const earlier = meters;
      meters = new Map();
      return all.map((projection) => {
        const meter = earlier.get(projection.name) ?? new ProjectionMeter();
        meters.set(projection.name, meter);
        return meter.measure(projection);
      });
    }
    return new Poll(read, { everyMs: 500 });
  },
);
