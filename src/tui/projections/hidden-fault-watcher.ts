import type { ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";

/** A measurement costs about three calls, so one projection is measured this often. */
const TURN_MS = 5_000;

/**
 * Lists projections with the faults that engine V2 hides. Only a measurement finds those, so the running V2 projections
 * are measured in turn, and each fault is remembered until the next turn or a restart.
 */
export class HiddenFaultWatcher {
  private faulted = new Map<string, ProjectionStatus>();
  private candidates: string[] = [];
  private turn = 0;
  private nextTurnAt = 0;

  constructor(private readonly projections: Pick<Projections, "list">) {}

  async list(): Promise<ProjectionStatus[]> {
    const isDue = this.candidates.length > 0 && performance.now() >= this.nextTurnAt;
    const name = isDue ? this.candidates[this.turn++ % this.candidates.length] : undefined;
    if (isDue) this.nextTurnAt = performance.now() + TURN_MS;
    const listed = await (name === undefined ? this.projections.list() : this.projections.list({ withLag: [name] }));
    const running = listed.filter(({ v2, status }) => v2 && status === "Running");
    this.candidates = running.map((status) => status.name);
    const earlier = this.faulted;
    this.faulted = new Map();
    for (const status of running) {
      const measured = status.name === name ? status : earlier.get(status.name);
      if (measured?.fault && measured.eventsProcessedAfterRestart <= status.eventsProcessedAfterRestart)
        this.faulted.set(status.name, measured);
    }
    return listed.map((status) => {
      const { fault, progress } = this.faulted.get(status.name) ?? status;
      // The lag is dropped, because views take a row that has one for a sign that every row has.
      return status.v2 ? { ...status, fault, progress, lag: null } : status;
    });
  }
}
