import { setTimeout as sleep } from "node:timers/promises";
import type { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { rebuildIndex } from "../store/index-rebuild.ts";
import { withLog } from "../store/log-writer.ts";
import { serveCommands } from "./command-server.ts";
import type { Command } from "./commands.ts";
import { dropExpired } from "./expiry.ts";
import type { Task } from "./failures.ts";
import { Lifecycle } from "./lifecycle.ts";
import { projectionRows } from "./projection-rows.ts";
import type { EngineContext } from "./projection-runner.ts";
import { RunningProjections } from "./running-projections.ts";

const UPKEEP_MS = 10_000;
const RETRY_MS = 1_000;

/** What a process does from when it takes the engine's lock and number until it gives them up or loses them. */
export class Term {
  readonly roster: RunningProjections;
  private readonly ending = new AbortController();
  private background: Promise<unknown> = Promise.resolve();

  /** Whatever starts or halts a projection goes through `commands`, as this process's own commands do. */
  constructor(
    private readonly workshop: EngineContext,
    private readonly commands: OneAtATime,
  ) {
    this.roster = new RunningProjections(workshop);
  }

  isCurrent(): boolean {
    return this.workshop.fence.isCurrent();
  }

  /** A command changes the store in at most one commit, in which `onCommit` runs too. */
  async execute({ verb, args }: Command, onCommit?: () => void): Promise<void> {
    const { db, fence } = this.workshop;
    fence.check();
    const lifecycle = new Lifecycle(this.workshop, this.roster, (job) =>
      fence.write(() => {
        onCommit?.();
        return withLog(db, job);
      }),
    );
    await (lifecycle[verb] as (...given: typeof args) => Promise<void>)(...args);
  }

  /** Starts the projections and the background work. Without it, commands only record what should run. */
  async run(): Promise<void> {
    const { db, options, failures } = this.workshop;
    const { signal } = this.ending;
    this.roster.isOpen = true;
    if (!options.startDelayMs) {
      await failures.attempt("start the projections", () => this.resumeAll());
      await failures.attempt("remove expired transient projections", () => dropExpired(this.workshop));
    }
    const inTurn = (work: () => Promise<void>) => (): Promise<void> =>
      this.commands.run(async () => (signal.aborted ? undefined : work()));
    const resumeAll = inTurn(() => this.resumeAll());
    const expire = inTurn(() => dropExpired(this.workshop));
    const rebuild = async (): Promise<void> => {
      for (const name of SYSTEM_PROJECTIONS) await rebuildIndex(db, name, signal);
    };
    this.background = Promise.all([
      serveCommands(this.workshop, (...command) => this.commands.run(() => this.execute(...command)), signal),
      this.repeat("start the projections", resumeAll, options.startDelayMs || RETRY_MS),
      this.repeat("remove expired transient projections", expire, options.startDelayMs || UPKEEP_MS),
      this.repeat("rebuild an index", rebuild, 0),
    ]);
  }

  /** Halts the projections, with a checkpoint if the number is still current. */
  async end(): Promise<void> {
    this.ending.abort();
    await this.roster.close();
    this.workshop.fence.giveUp();
  }

  /** The background work may be waiting behind the command that ended the term, so `end` cannot wait for it. */
  async finished(): Promise<void> {
    await this.background;
  }

  private async resumeAll(): Promise<void> {
    const { db } = this.workshop;
    await Promise.all(db.snapshot(() => projectionRows(db)).map((row) => this.roster.resume(row)));
  }

  private async repeat(task: Task, work: () => Promise<void>, firstDelayMs: number): Promise<void> {
    const { signal } = this.ending;
    for (let delayMs = firstDelayMs; await sleep(delayMs, true, { signal }).catch(() => false); ) {
      delayMs = (await this.workshop.failures.attempt(task, work)) ? UPKEEP_MS : RETRY_MS;
    }
  }
}
