import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import type { BackendInfo } from "../../model/backend.ts";
import { isSystemProjection } from "../../model/projections/projection-status.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { EngineOptions } from "../options.ts";
import type { Database } from "../store/database.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import { sendCommand } from "./command-sender.ts";
import type { Command } from "./commands.ts";
import { EngineLock } from "./engine-lock.ts";
import { Failures } from "./failures.ts";
import { Fence, FenceError } from "./fence.ts";
import type { RunningProjections } from "./running-projections.ts";
import { Term } from "./term.ts";

const ELECTION_MS = 200;
const MAX_DELIVERIES = 3;

/** Decides which process runs a store's projections, and gets each command to that process. */
export class Engine {
  readonly failures: Failures;
  private readonly pool: SandboxPool;
  private readonly lock: EngineLock;
  /** Everything that needs the lock. */
  private readonly turns = new OneAtATime();
  /** Set while this process is willing to run projections. */
  private elections?: NodeJS.Timeout;
  private isElectionQueued = false;
  private term?: Term;

  constructor(
    private readonly db: Database,
    private readonly options: EngineOptions,
  ) {
    this.failures = new Failures(options.onWarning);
    this.pool = new SandboxPool(options.threads);
    this.lock = new EngineLock(db.path);
  }

  /** The projections that run in this process, if it is the one that runs them. */
  roster(): RunningProjections | undefined {
    return this.term?.roster.isOpen && this.term.isCurrent() ? this.term.roster : undefined;
  }

  whereabouts(): BackendInfo["engine"] {
    if (this.roster()) return "this-process";
    return this.term?.isCurrent() === false || this.lock.isHeldElsewhere() ? "another-process" : "none";
  }

  /** Runs projections from now on, or from when the process that does so ends. */
  async volunteer(): Promise<void> {
    // A lock file that cannot be made fails the caller. Later failures may pass, and are reported meanwhile.
    await this.turns.run(async () => this.lock.tryAcquire());
    this.elections ??= setInterval(() => this.isElectionQueued || this.elect(), ELECTION_MS);
    await this.elect();
  }

  /** Checkpoints what runs here, and leaves it to any other process. */
  async resign(): Promise<void> {
    clearInterval(this.elections);
    this.elections = undefined;
    const ended = await this.turns.run(async () => {
      const { term } = this;
      await this.stepDown();
      await this.pool.close();
      return term;
    });
    await ended?.finished();
    this.failures.clearAll();
  }

  submit(command: Command): Promise<void> {
    return this.turns.run(async () => {
      for (let deliveries = 1; ; deliveries++) {
        try {
          return await this.deliver(command);
        } catch (error) {
          // The fence refused the command's only commit, so it can be given to the new holder.
          if (!(error instanceof FenceError) || deliveries === MAX_DELIVERIES) throw error;
        } finally {
          if (!this.term?.roster.isOpen) await this.stepDown();
        }
      }
    });
  }

  private async deliver(command: Command): Promise<void> {
    await this.stepDownIfReplaced();
    const takeLock = (): boolean => this.lock.tryAcquire();
    if (takeLock() || !(await sendCommand(this.db, command, takeLock)))
      return (this.term ?? (await this.beginTerm())).execute(command);
    // The other process may have died while it was rebuilding the index, and any process can finish that.
    const [name = ""] = command.args;
    if (isSystemProjection(name)) await rebuildIndex(this.db, name);
  }

  private async elect(): Promise<void> {
    this.isElectionQueued = true;
    await this.turns.run(async () => {
      try {
        await this.stepDownIfReplaced();
        if (this.term || !this.elections) return;
        if (this.lock.tryAcquire()) await this.beginTerm();
        else this.failures.clear("start the projections");
      } catch (error) {
        this.failures.report("start the projections", error);
      }
    });
    this.isElectionQueued = false;
  }

  private async beginTerm(): Promise<Term> {
    const { db, pool, options, failures } = this;
    const fence = await Fence.take(db, this.lock).catch((error) => {
      this.lock.release();
      throw error;
    });
    this.term = new Term({ db, pool, options, failures, fence }, this.turns);
    if (this.elections) await this.term.run();
    return this.term;
  }

  /** A holder whose lock file is gone steps down too, and stands in the next election for the new file. */
  private async stepDownIfReplaced(): Promise<void> {
    if (this.term && !this.term.isCurrent()) await this.stepDown();
  }

  private async stepDown(): Promise<void> {
    if (this.term) {
      await this.term.end();
      this.term = undefined;
      this.failures.clearAll();
    }
    this.lock.release();
  }
}
