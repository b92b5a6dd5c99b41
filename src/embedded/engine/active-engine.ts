import { setTimeout as sleep } from "node:timers/promises";
import type { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import { withLog } from "../store/log-writer.ts";
import type { GroupsContext } from "../subscriptions/groups-context.ts";
import { RunningGroups } from "../subscriptions/running-groups.ts";
import { type ExecuteCommand, serveCommands } from "./command-server.ts";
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
 * and the groups, and does periodic maintenance.
 */
export class ActiveEngine {
  readonly projections: RunningProjections;
  /** Set from `start` until `stop`. A process that takes the lock for one command never starts. */
  groups?: RunningGroups;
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

  /** Starts the groups, the projections and the background tasks. Until then, commands only record what should run. */
  async start(groupsContext: GroupsContext): Promise<void> {
    this.groups = new RunningGroups(groupsContext);
    await this.groups.start();
    const upkeep = groupsContext.runsProjections ? await this.startProjectionWork() : [];
    const execute: ExecuteCommand = (...command) => this.lockQueue.run(() => this.execute(...command));
    this.backgroundWork = Promise.all([serveCommands(this.context, execute, this.abortController.signal), ...upkeep]);
  }

  /** Stops the groups and projections, with checkpoints if the fencing token is still current. */
  async stop(): Promise<void> {
    const { groups } = this;
    this.groups = undefined;
    this.abortController.abort();
    await Promise.all([groups?.stop(), this.projections.close()]);
    this.context.fence.release();
  }

  /** Separate from `stop`, which runs in `lockQueue` and would deadlock on background work that is queued behind it. */
  async waitForBackgroundWork(): Promise<void> {
    await this.backgroundWork;
  }

  /** Starts the projections, and returns the tasks that keep running in the background. */
  private async startProjectionWork(): Promise<Promise<void>[]> {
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
    return [
      this.repeatTask("start the projections", startProjections, options.startDelayMs || RETRY_DELAY_MS),
      this.repeatTask(
        "remove expired transient projections",
        deleteExpired,
        options.startDelayMs || MAINTENANCE_INTERVAL_MS,
      ),
      this.repeatTask("rebuild an index", rebuildIndexes, 0),
    ];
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
