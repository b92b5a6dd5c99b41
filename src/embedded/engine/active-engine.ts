import { setTimeout as sleep } from "node:timers/promises";
import type { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import { withLog } from "../store/log-writer.ts";
import { serveCommands } from "./command-server.ts";
import type { EngineCommand } from "./commands.ts";
import type { EngineContext } from "./engine-context.ts";
import { deleteExpiredProjections } from "./expiry.ts";
import type { BackgroundTask } from "./failures.ts";
import { ProjectionLifecycle } from "./lifecycle.ts";
import { listProjectionRows } from "./projection-rows.ts";
import { RunningProjections } from "./running-projections.ts";

const MAINTENANCE_INTERVAL_MS = 10_000;
const RETRY_DELAY_MS = 1_000;

/**
 * The engine's work while this process holds the lock and the fencing token: it executes commands, runs the projections
 * and does periodic maintenance.
 */
export class ActiveEngine {
  readonly projections: RunningProjections;
  private readonly abortController = new AbortController();
  private backgroundWork: Promise<unknown> = Promise.resolve();

  /** Everything that starts or stops a projection runs in `lockQueue`, as this process's own commands do. */
  constructor(
    private readonly context: EngineContext,
    private readonly lockQueue: OneAtATime,
  ) {
    this.projections = new RunningProjections(context);
  }

  isCurrent(): boolean {
    return this.context.fence.isCurrent();
  }

  /** Executes a command. It changes the store in at most one transaction, in which `onCommit` also runs. */
  async execute({ verb, args }: EngineCommand, onCommit?: () => void): Promise<void> {
    const { db, fence } = this.context;
    fence.assertCurrent();
    const lifecycle = new ProjectionLifecycle(this.context, this.projections, (job) =>
      fence.write(() => {
        onCommit?.();
        return withLog(db, job);
      }),
    );
    await (lifecycle[verb] as (...commandArgs: typeof args) => Promise<void>)(...args);
  }

  /** Starts the projections and the background tasks. Until it is called, commands only record what should run. */
  async start(): Promise<void> {
    const { db, options, failures } = this.context;
    const { signal } = this.abortController;
    this.projections.isOpen = true;
    if (!options.startDelayMs) {
      await failures.attempt("start the projections", () => this.startProjections());
      await failures.attempt("remove expired transient projections", () => deleteExpiredProjections(this.context));
    }
    const queued = (work: () => Promise<void>) => (): Promise<void> =>
      this.lockQueue.run(async () => (signal.aborted ? undefined : work()));
    const startProjections = queued(() => this.startProjections());
    const deleteExpired = queued(() => deleteExpiredProjections(this.context));
    const rebuildIndexes = async (): Promise<void> => {
      for (const name of SYSTEM_PROJECTIONS) await rebuildIndex(db, name, signal);
    };
    this.backgroundWork = Promise.all([
      serveCommands(this.context, (...command) => this.lockQueue.run(() => this.execute(...command)), signal),
      this.repeatTask("start the projections", startProjections, options.startDelayMs || RETRY_DELAY_MS),
      this.repeatTask(
        "remove expired transient projections",
        deleteExpired,
        options.startDelayMs || MAINTENANCE_INTERVAL_MS,
      ),
      this.repeatTask("rebuild an index", rebuildIndexes, 0),
    ]);
  }

  /** Stops the projections, with a checkpoint if the fencing token is still current. */
  async stop(): Promise<void> {
    this.abortController.abort();
    await this.projections.close();
    this.context.fence.release();
  }

  /** Separate from `stop`, which runs in `lockQueue` and would deadlock on background work that is queued behind it. */
  async waitForBackgroundWork(): Promise<void> {
    await this.backgroundWork;
  }

  private async startProjections(): Promise<void> {
    const { db } = this.context;
    await Promise.all(db.snapshot(() => listProjectionRows(db)).map((row) => this.projections.startIfRunnable(row)));
  }

  private async repeatTask(task: BackgroundTask, work: () => Promise<void>, firstDelayMs: number): Promise<void> {
    const { signal } = this.abortController;
    for (let delayMs = firstDelayMs; await sleep(delayMs, true, { signal }).catch(() => false); ) {
      delayMs = (await this.context.failures.attempt(task, work)) ? MAINTENANCE_INTERVAL_MS : RETRY_DELAY_MS;
    }
  }
}
