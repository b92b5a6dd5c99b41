import { isSystemProjection, phaseOf } from "../../model/projections/projection-status.ts";
import type { EngineContext } from "./engine-context.ts";
import type { ProjectionRow } from "./projection-rows.ts";
import type { StopMode } from "./projection-runner.ts";
import { Supervisor } from "./supervisor.ts";

/** Starts and stops the projections that run in this process, with one `Supervisor` for each. */
export class RunningProjections {
  /** While this is false, no projection is started, and commands only record which ones should run. */
  isOpen = false;
  private readonly supervisors = new Map<string, Supervisor>();

  constructor(private readonly context: EngineContext) {}

  get(name: string): Supervisor | undefined {
    return this.supervisors.get(name);
  }

  /** Starts the projection if its stored status is running. System projections are indexes, and need no runner. */
  async startIfRunnable({ name, progress }: ProjectionRow): Promise<void> {
    const isRunnable = phaseOf(progress.status) === "running" && !isSystemProjection(name);
    if (!this.isOpen || !isRunnable || this.supervisors.has(name)) return;
    const supervisor = new Supervisor(this.context, name);
    this.supervisors.set(name, supervisor);
    void supervisor.ended.then(() => this.supervisors.delete(name));
    await supervisor.started;
  }

  async stop(name: string, mode: StopMode): Promise<void> {
    await this.supervisors.get(name)?.stop(mode);
  }

  async close(): Promise<void> {
    this.isOpen = false;
    await Promise.all([...this.supervisors.keys()].map((name) => this.stop(name, "stop")));
  }
}
