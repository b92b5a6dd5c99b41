import { setTimeout as sleep } from "node:timers/promises";
import type { BackendInfo } from "../../model/backend.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projection-status.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import type { EngineOptions } from "../options.ts";
import type { Database } from "../store/database.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import type { Command } from "./commands.ts";
import { EngineLock } from "./engine-lock.ts";
import { Lifecycle } from "./lifecycle.ts";
import { Mailbox } from "./mailbox.ts";
import { projectionRows } from "./projection-rows.ts";
import { Roster } from "./roster.ts";

const STANDBY_MS = 200;

/** Decides which process runs a store's projections, and gets each command to that process. */
export class Engine {
  readonly roster: Roster;
  private readonly pool: SandboxPool;
  private readonly lock: EngineLock;
  private readonly lifecycle: Lifecycle;
  private readonly mailbox: Mailbox;
  /** Everything that needs the lock happens in turn. */
  private turns: Promise<unknown> = Promise.resolve();
  private standby?: NodeJS.Timeout;
  private leadership?: { ending: AbortController; ended: Promise<unknown> };

  constructor(
    private readonly db: Database,
    private readonly options: EngineOptions,
  ) {
    this.pool = new SandboxPool(options.threads);
    const workshop = { db, pool: this.pool, options };
    this.roster = new Roster(workshop);
    this.lifecycle = new Lifecycle(workshop, this.roster);
    this.lock = new EngineLock(db.path);
    this.mailbox = new Mailbox(db);
  }

  whereabouts(): BackendInfo["engine"] {
    if (this.leadership) return "this-process";
    return this.lock.isHeldElsewhere() ? "another-process" : "none";
  }

  /** Runs projections from now on, or from when the process that does so ends. */
  async volunteer(): Promise<void> {
    // A store that fails now may work at the next try, and reads report the failure meanwhile.
    this.standby ??= setInterval(() => this.leadership || this.inTurn(() => this.lead()).catch(() => {}), STANDBY_MS);
    await this.inTurn(() => this.lead());
  }

  /** Checkpoints what runs here, and leaves it to any other process. */
  async resign(): Promise<void> {
    clearInterval(this.standby);
    this.standby = undefined;
    await this.turns;
    this.leadership?.ending.abort();
    await this.leadership?.ended;
    await this.inTurn(async () => {
      await this.roster.close();
      await this.pool.close();
      this.leadership = undefined;
      this.lock.release();
    });
  }

  submit(command: Command): Promise<void> {
    return this.inTurn(async () => {
      const takeLock = (): boolean => this.lock.tryAcquire();
      try {
        if (!takeLock() && (await this.mailbox.send(command, takeLock))) return;
        await this.lead();
        await this.execute(command);
      } finally {
        if (!this.leadership) this.lock.release();
      }
    });
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.turns.then(work);
    this.turns = done.catch(() => {});
    return done;
  }

  private execute({ verb, args }: Command): Promise<void> {
    return (this.lifecycle[verb] as (...given: typeof args) => Promise<void>)(...args);
  }

  private async lead(): Promise<void> {
    const { db } = this;
    if (!this.standby || this.leadership || !this.lock.tryAcquire()) return;
    const ending = new AbortController();
    const chores = [
      this.mailbox.serve((command) => this.inTurn(() => this.execute(command)), ending.signal),
      ...SYSTEM_PROJECTIONS.map((name) => rebuildIndex(db, name, ending.signal)),
    ];
    this.leadership = { ending, ended: Promise.allSettled(chores) };
    this.roster.isOpen = true;
    const { startDelayMs } = this.options;
    if (!startDelayMs) return this.resumeAll();
    this.inTurn(() => sleep(startDelayMs).then(() => this.resumeAll())).catch(() => {});
  }

  private async resumeAll(): Promise<void> {
    const rows = this.db.snapshot(() => projectionRows(this.db));
    await Promise.all(rows.map((row) => this.roster.resume(row)));
    await this.lifecycle.dropExpired();
  }
}
