import { isSystemProjection, phaseOf } from "../../model/projections/projection-status.ts";
import type { ProjectionRow } from "./projection-rows.ts";
import type { EngineContext, Halt } from "./projection-runner.ts";
import { Supervisor } from "./supervisor.ts";

/** The projections that run in this process. */
export class RunningProjections {
  /** While closed it starts nothing, and commands only record what should run. */
  isOpen = false;
  private readonly supervisors = new Map<string, Supervisor>();

  constructor(private readonly workshop: EngineContext) {}

  get(name: string): Supervisor | undefined {
    return this.supervisors.get(name);
  }

  /** Runs it, if its status says that it should run. */
  async resume({ name, progress }: ProjectionRow): Promise<void> {
    const isDue = phaseOf(progress.status) === "running" && !isSystemProjection(name);
    if (!this.isOpen || !isDue || this.supervisors.has(name)) return;
    const supervisor = new Supervisor(this.workshop, name);
    this.supervisors.set(name, supervisor);
    void supervisor.ended.then(() => this.supervisors.delete(name));
    await supervisor.started;
  }

  async halt(name: string, how: Halt): Promise<void> {
    await this.supervisors.get(name)?.halt(how);
  }

  async close(): Promise<void> {
    this.isOpen = false;
    await Promise.all([...this.supervisors.keys()].map((name) => this.halt(name, "stop")));
  }
}
