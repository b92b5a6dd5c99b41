import type { Projections } from "../../model/backend.ts";
import { healthOf, type ProjectionStatus } from "../../model/projection-status.ts";
import { Movement } from "../../ops/movement.ts";
import { Poll } from "./poll.ts";
import { RateMeter } from "./rate-meter.ts";

interface Meters {
  handled: RateMeter;
  /** How fast the lag shrinks, which allows for input that keeps arriving. */
  gained: RateMeter;
  /** The version that was catching up at the last poll, if one was. */
  catchingUp?: number;
}

/** In events, or in percent where the list has no lag. */
function remainingOf({ lag, progress }: ProjectionStatus): number {
  return lag ?? 100 - progress;
}

/** Every projection's statistics, with the rates that only show from one poll to the next. */
export class ProjectionRoster {
  readonly poll: Poll<ProjectionStatus[]>;
  private meters = new Map<string, Meters>();

  constructor(projections: Pick<Projections, "list">) {
    const movement = new Movement();
    const ask = async (): Promise<ProjectionStatus[]> => movement.observe(await projections.list(), performance.now());
    this.poll = new Poll(ask, { everyMs: 500, onAnswer: (all) => this.measure(all) });
  }

  get all(): readonly ProjectionStatus[] {
    return this.poll.value ?? [];
  }

  find(name: string): ProjectionStatus | undefined {
    return this.all.find((projection) => projection.name === name);
  }

  rateOf(name: string): RateMeter {
    return this.metersOf(name).handled;
  }

  /** Undefined while it is not gaining on its input. */
  secondsLeft({ name }: ProjectionStatus): number | undefined {
    const listed = this.find(name);
    const remaining = listed && remainingOf(listed);
    const { perSecond } = this.metersOf(name).gained;
    return remaining && perSecond > 0 ? remaining / perSecond : undefined;
  }

  private metersOf(name: string): Meters {
    return this.meters.get(name) ?? { handled: new RateMeter(), gained: new RateMeter() };
  }

  private measure(all: ProjectionStatus[]): boolean {
    this.meters = new Map(all.map(({ name }) => [name, this.metersOf(name)]));
    const changes = all.map((projection) => {
      const meters = this.metersOf(projection.name);
      // Its pace at rest, or before a reset, says nothing about how fast it will catch up now.
      if (meters.catchingUp !== projection.version) meters.gained = new RateMeter();
      meters.catchingUp = healthOf(projection) === "catching-up" ? projection.version : undefined;
      meters.gained.record(-remainingOf(projection));
      return meters.handled.record(projection.eventsProcessedAfterRestart);
    });
    return changes.includes(true);
  }
}
