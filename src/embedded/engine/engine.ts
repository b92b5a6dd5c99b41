import { setTimeout as sleep } from "node:timers/promises";
import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import type { BackendInfo } from "../../model/backend.ts";
import { isSystemProjection } from "../../model/projections/projection-status.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { FileLock } from "../file-lock.ts";
import type { EngineOptions } from "../options.ts";
import { type Database, NOT_DURABLE } from "../store/database.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import type { GroupsContext } from "../subscriptions/groups-context.ts";
import type { GroupsEngine } from "../subscriptions/groups-engine.ts";
import { askForLock, findHostRow } from "../subscriptions/host-row.ts";
import type { RunningGroups } from "../subscriptions/running-groups.ts";
import { ActiveEngine } from "./active-engine.ts";
import { sendCommand } from "./command-sender.ts";
import type { EngineCommand } from "./commands.ts";
import { BackgroundFailures } from "./failures.ts";
import { Fence, FenceError } from "./fence.ts";
import type { RunningProjections } from "./running-projections.ts";

const ELECTION_INTERVAL_MS = 200;
/** How long a process that runs only groups leaves the lock to one that asked for it. */
const HANDOVER_MS = 2_000;
const HANDOVER_POLL_MS = 20;
const MAX_DELIVERY_ATTEMPTS = 3;

/** Takes part in electing the process that runs a store's projections and groups, and routes each command to it. */
export class Engine implements GroupsEngine {
  readonly failures: BackgroundFailures;
  private readonly pool: SandboxPool;
  /** Elects the process. `Fence` enforces the result. */
  private readonly lock: FileLock;
  /** If false, this process takes the lock only while the store has groups, and gives way to one that runs both. */
  private readonly runsProjections: boolean;
  private abstainUntil = 0;
  /** Runs everything that needs the lock, one task at a time. */
  private readonly lockQueue = new OneAtATime();
  /** Set while this process takes part in the election. */
  private electionTimer?: NodeJS.Timeout;
  private isElectionQueued = false;
  /** Set while this process holds the lock. */
  private activeEngine?: ActiveEngine;

  constructor(
    private readonly db: Database,
    private readonly options: EngineOptions,
    private readonly groupSources: Pick<GroupsContext, "view" | "definitions">,
  ) {
    this.failures = new BackgroundFailures(options.onWarning);
    this.pool = new SandboxPool(options.threads);
    this.lock = new FileLock(db.path);
    this.runsProjections = options.runProjections === "All";
  }

  /** Returns the running projections, or undefined if this process is not the one that runs them. */
  runningProjections(): RunningProjections | undefined {
    return this.activeEngine?.projections.isOpen && this.activeEngine.isCurrent()
      ? this.activeEngine.projections
      : undefined;
  }

  runningGroups(): RunningGroups | undefined {
    return this.activeEngine?.groups && this.activeEngine.isCurrent() ? this.activeEngine.groups : undefined;
  }

  isLockHeldElsewhere(): boolean {
    return this.activeEngine?.isCurrent() === false || this.lock.isHeldElsewhere();
  }

  async electNow(): Promise<void> {
    if (this.electionTimer && !this.runningGroups() && !this.lock.isHeldElsewhere()) await this.runElection();
  }

  /** Reports which process runs the projections. */
  location(): BackendInfo["engine"] {
    if (this.runningProjections()) return "this-process";
    return this.isLockHeldElsewhere() && findHostRow(this.db)?.runsProjections !== 0 ? "another-process" : "none";
  }

  /** Runs the engine in this process, either at once or as soon as the current lock holder releases the lock. */
  async joinElection(): Promise<void> {
    // If the lock file cannot be created, the caller gets the error. Later failures may be temporary, so they are
    // reported as background failures and retried.
    if (this.runsProjections) await this.lockQueue.run(async () => this.lock.tryAcquire());
    this.electionTimer ??= setInterval(() => this.isElectionQueued || this.runElection(), ELECTION_INTERVAL_MS);
    await this.runElection();
    const deadline = performance.now() + HANDOVER_MS;
    while (this.runsProjections && !this.activeEngine && findHostRow(this.db)?.isLockWanted) {
      if (performance.now() > deadline) return;
      await sleep(HANDOVER_POLL_MS);
      await this.runElection();
    }
  }

  /** Stops the projections and groups in this process with checkpoints, and releases the lock for other processes. */
  async leaveElection(): Promise<void> {
    clearInterval(this.electionTimer);
    this.electionTimer = undefined;
    const stopped = await this.lockQueue.run(async () => {
      const { activeEngine } = this;
      await this.stepDown();
      await this.pool.close();
      return activeEngine;
    });
    await stopped?.waitForBackgroundWork();
    this.failures.clearAll();
  }

  /** Executes the command here if this process can get the lock, and otherwise sends it to the lock holder. */
  submit(command: EngineCommand): Promise<void> {
    return this.lockQueue.run(async () => {
      for (let attempt = 1; ; attempt++) {
        try {
          return await this.deliver(command);
        } catch (error) {
          // The fence rejected the command's only commit, so it is safe to deliver the command to the new lock holder.
          if (!(error instanceof FenceError) || attempt === MAX_DELIVERY_ATTEMPTS) throw error;
        } finally {
          if (!this.activeEngine?.groups) await this.stepDown();
        }
      }
    });
  }

  private async deliver(command: EngineCommand): Promise<void> {
    await this.stepDownIfReplaced();
    const tryAcquireLock = (): boolean => this.lock.tryAcquire();
    if (tryAcquireLock() || !(await sendCommand(this.db, command, tryAcquireLock)))
      return (this.activeEngine ?? (await this.activate())).execute(command);
    // The lock holder may have died while it was rebuilding the index, and any process can finish the rebuild.
    const [name = ""] = command.args;
    if (isSystemProjection(name)) await rebuildIndex(this.db, name);
  }

  private async runElection(): Promise<void> {
    const task = this.runsProjections ? "start the projections" : "run the groups";
    this.isElectionQueued = true;
    await this.lockQueue.run(async () => {
      try {
        await this.stepDownIfReplaced();
        await this.stepDownIfAsked();
        if (this.activeEngine || !this.isCandidate()) return;
        if (this.lock.tryAcquire()) await this.activate();
        else await this.askGroupsOnlyHolderForLock();
        if (!this.activeEngine) this.failures.clear(task);
      } catch (error) {
        this.failures.report(task, error);
      }
    });
    this.isElectionQueued = false;
  }

  private isCandidate(): boolean {
    if (!this.electionTimer) return false;
    if (this.runsProjections) return true;
    return performance.now() >= this.abstainUntil && this.groupSources.definitions.all().size > 0;
  }

  private async askGroupsOnlyHolderForLock(): Promise<void> {
    const host = this.runsProjections ? findHostRow(this.db) : undefined;
    if (!host || host.runsProjections || host.isLockWanted) return;
    await this.db.write(() => askForLock(this.db, host), NOT_DURABLE);
  }

  private async stepDownIfAsked(): Promise<void> {
    if (!this.activeEngine || this.runsProjections || !findHostRow(this.db)?.isLockWanted) return;
    await this.stepDown();
    this.abstainUntil = performance.now() + HANDOVER_MS;
  }

  private async activate(): Promise<ActiveEngine> {
    const { db, pool, options, failures, runsProjections } = this;
    const fence = await Fence.acquire(db, this.lock).catch((error) => {
      this.lock.release();
      throw error;
    });
    this.activeEngine = new ActiveEngine({ db, pool, options, failures, fence }, this.lockQueue);
    if (this.isCandidate())
      await this.activeEngine.start({ ...this.groupSources, db, fence, failures, runsProjections });
    return this.activeEngine;
  }

  /**
   * Steps down if another process has taken over. A lock holder whose lock file was deleted also steps down, and
   * competes for the new file in the next election.
   */
  private async stepDownIfReplaced(): Promise<void> {
    if (this.activeEngine && !this.activeEngine.isCurrent()) await this.stepDown();
  }

  private async stepDown(): Promise<void> {
    if (this.activeEngine) {
      await this.activeEngine.stop();
      this.activeEngine = undefined;
      this.failures.clearAll();
    }
    this.lock.release();
  }
}
