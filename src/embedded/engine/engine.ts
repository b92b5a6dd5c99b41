import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import type { BackendInfo } from "../../model/backend.ts";
import { isSystemProjection } from "../../model/projections/projection-status.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { EngineOptions } from "../options.ts";
import type { Database } from "../store/database.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import { ActiveEngine } from "./active-engine.ts";
import { sendCommand } from "./command-sender.ts";
import type { EngineCommand } from "./commands.ts";
import { EngineLock } from "./engine-lock.ts";
import { BackgroundFailures } from "./failures.ts";
import { Fence, FenceError } from "./fence.ts";
import type { RunningProjections } from "./running-projections.ts";

const ELECTION_INTERVAL_MS = 200;
const MAX_DELIVERY_ATTEMPTS = 3;

/** Takes part in electing the process that runs a store's projections, and routes each command to that process. */
export class Engine {
  readonly failures: BackgroundFailures;
  private readonly pool: SandboxPool;
  private readonly lock: EngineLock;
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
  ) {
    this.failures = new BackgroundFailures(options.onWarning);
    this.pool = new SandboxPool(options.threads);
    this.lock = new EngineLock(db.path);
  }

  /** Returns the running projections, or undefined if this process is not the one that runs them. */
  runningProjections(): RunningProjections | undefined {
    return this.activeEngine?.projections.isOpen && this.activeEngine.isCurrent()
      ? this.activeEngine.projections
      : undefined;
  }

  /** Reports which process runs the projections. */
  location(): BackendInfo["engine"] {
    if (this.runningProjections()) return "this-process";
    return this.activeEngine?.isCurrent() === false || this.lock.isHeldElsewhere() ? "another-process" : "none";
  }

  /** Runs the projections in this process, either at once or as soon as the current lock holder releases the lock. */
  async joinElection(): Promise<void> {
    // If the lock file cannot be created, the caller gets the error. Later failures may be temporary, so they are
    // reported as background failures and retried.
    await this.lockQueue.run(async () => this.lock.tryAcquire());
    this.electionTimer ??= setInterval(() => this.isElectionQueued || this.runElection(), ELECTION_INTERVAL_MS);
    await this.runElection();
  }

  /** Stops the projections in this process with a checkpoint, and releases the lock for other processes. */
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
          if (!this.activeEngine?.projections.isOpen) await this.stepDown();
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
    this.isElectionQueued = true;
    await this.lockQueue.run(async () => {
      try {
        await this.stepDownIfReplaced();
        if (this.activeEngine || !this.electionTimer) return;
        if (this.lock.tryAcquire()) await this.activate();
        else this.failures.clear("start the projections");
      } catch (error) {
        this.failures.report("start the projections", error);
      }
    });
    this.isElectionQueued = false;
  }

  private async activate(): Promise<ActiveEngine> {
    const { db, pool, options, failures } = this;
    const fence = await Fence.acquire(db, this.lock).catch((error) => {
      this.lock.release();
      throw error;
    });
    this.activeEngine = new ActiveEngine({ db, pool, options, failures, fence }, this.lockQueue);
    if (this.electionTimer) await this.activeEngine.start();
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
