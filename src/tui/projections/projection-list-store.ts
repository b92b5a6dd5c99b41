import { healthOf, isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { compareNatural } from "../../model/streams/natural-order.ts";
import { Movement } from "../../ops/projections/movement.ts";
import { Poll } from "../stores/poll.ts";
import { type Rate, RateMeter } from "../stores/rate-meter.ts";
import { sharedBy } from "../stores/store.ts";

/** A projection's status, with the figures that only show from one poll to the next. */
export interface ListedProjection extends ProjectionStatus {
  rate: Rate;
  /** Undefined unless it is gaining on its input. */
  secondsLeft?: number;
}

class ProjectionMeter {
  private readonly handled = new RateMeter();
  /** How fast the lag shrinks, which allows for input that keeps arriving. */
  private gained = new RateMeter();
  /** The version that was catching up at the last poll, if one was. */
  private catchingUp?: number;

  measure(projection: ProjectionStatus): ListedProjection {
    // Its pace at rest, or before a reset, says nothing about how fast it will catch up now.
    if (this.catchingUp !== projection.version) this.gained = new RateMeter();
    this.catchingUp = healthOf(projection) === "catching-up" ? projection.version : undefined;
    // In events, or in percent where the list has no lag.
    const remaining = projection.lag ?? 100 - projection.progress;
    const { perSecond } = this.gained.record(-remaining);
    const secondsLeft = remaining && perSecond ? remaining / perSecond : undefined;
    return { ...projection, secondsLeft, rate: this.handled.record(projection.eventsProcessedAfterRestart) };
  }
}

function usersFirst(a: ProjectionStatus, b: ProjectionStatus): number {
  return Number(isSystemProjection(a.name)) - Number(isSystemProjection(b.name)) || compareNatural(a.name, b.name);
}

/** Every projection: the user's by name, and then the system's. */
export const projectionList = sharedBy((projections: Pick<Projections, "list">): Poll<ListedProjection[]> => {
  const movement = new Movement();
  let meters = new Map<string, ProjectionMeter>();
  async function read(): Promise<ListedProjection[]> {
    const all = movement.observe(await projections.list(), performance.now()).toSorted(usersFirst);
    const earlier = meters;
    meters = new Map();
    return all.map((projection) => {
      const meter = earlier.get(projection.name) ?? new ProjectionMeter();
      meters.set(projection.name, meter);
      return meter.measure(projection);
    });
  }
  return new Poll(read, { everyMs: 500 });
});
