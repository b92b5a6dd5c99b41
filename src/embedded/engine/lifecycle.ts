import { EstuiError } from "../../model/errors.ts";
import { checkConfig, type ProjectionConfig, SETTING_NAMES } from "../../model/projections/projection-config.ts";
import { isSystemProjection, phaseOf, STATUS } from "../../model/projections/projection-status.ts";
import type { CreateOptions, DeleteOptions } from "../../model/projections/projections.ts";
import { nameTaken, stopFirst } from "../../model/refusals.ts";
import { addressOf, type LinkTarget } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { compile } from "../../runtime/compile.ts";
import { FaultError } from "../../runtime/fold.ts";
import { clearIndex, rebuildIndex } from "../store/index-rebuild.ts";
import { INDEX_KINDS } from "../store/index-rules.ts";
import type { LogWriter } from "../store/log-writer.ts";
import type { Commands } from "./commands.ts";
import { dropExpired } from "./expiry.ts";
import { recordDefinition } from "./own-streams.ts";
import { findProjection, type ProjectionRow, projectionRows, requireProjection, sourceOf } from "./projection-rows.ts";
import type { EngineContext, Halt } from "./projection-runner.ts";
import type { RunningProjections } from "./running-projections.ts";
import { checkSkippable, skipFaultingEvent } from "./skipping.ts";
import { alignIndex } from "./system-projections.ts";
import {
  type Compilation,
  commit,
  createRow,
  deleteRow,
  disable,
  forget,
  isRunning,
  replaceSource,
  restatus,
} from "./transitions.ts";

/** Makes a command's change. A command calls it at most once, so that it takes effect whole or not at all. */
export type Commit = <Result>(job: (log: LogWriter) => Result) => Promise<Result>;

/** Changes a projection's row, and gives the line for its log. */
type Edit = (log: LogWriter, row: ProjectionRow) => string;

/** Carries out a command in the process that holds the engine's lock. */
export class Lifecycle implements Commands {
  constructor(
    private readonly workshop: EngineContext,
    private readonly roster: RunningProjections,
    private readonly commit: Commit,
  ) {}

  async create(name: string, source: string, options: CreateOptions = {}): Promise<void> {
    const { db } = this.workshop;
    if (name === "" || name === ALL) throw new EstuiError("invalid", `A projection cannot be named "${name}".`);
    if (options.mode === "Transient" && options.emit) {
      throw new EstuiError("invalid", "A transient projection writes nothing, so it cannot emit. Make it one-time.");
    }
    await dropExpired(this.workshop);
    if (db.snapshot(() => findProjection(db, name))) throw nameTaken(name);
    const compilation = await this.compile(name, source);
    await this.roster.resume(await this.commit((log) => createRow(log, name, source, options, compilation)));
  }

  async update(name: string, source: string, options: { emit?: boolean; reset?: boolean } = {}): Promise<void> {
    this.row(name);
    const compilation = await this.compile(name, source);
    await this.change(name, "stop", (log, row) => {
      replaceSource(log, row, source, compilation);
      const { settings } = row;
      settings.version += 1;
      settings.config.emitEnabled = settings.mode !== "Transient" && (options.emit ?? settings.config.emitEnabled);
      if (options.reset || !settings.keepsCheckpoints) this.forget(log, row);
      restatus(row, { faulted: settings.isEnabled ? STATUS.faultedByUpdate : STATUS.faultedAtLoad });
      return `Updated to version ${settings.version}${options.reset ? ", and reset" : ""}`;
    });
  }

  async setConfig(name: string, config: ProjectionConfig): Promise<void> {
    if (isRunning(this.row(name))) throw stopFirst(name, "before changing its settings");
    checkConfig(config);
    await this.change(name, "stop", (_, row) => {
      const changed = SETTING_NAMES.filter((setting) => config[setting] !== row.settings.config[setting]);
      for (const setting of changed) Object.assign(row.settings.config, { [setting]: config[setting] });
      return `Configured: ${changed.map((setting) => `${setting}=${config[setting]}`).join(" ") || "no change"}`;
    });
  }

  async start(name: string): Promise<void> {
    const current = this.row(name);
    if (isRunning(current) || phaseOf(current.progress.status) === "completed") return;
    await this.change(name, "stop", await this.starting(current));
  }

  stop(name: string): Promise<void> {
    return this.disable(name, "stop");
  }

  abort(name: string): Promise<void> {
    return this.disable(name, "abort");
  }

  async reset(name: string): Promise<void> {
    this.row(name);
    await this.change(name, "abort", (log, row) => {
      row.settings.version += 1;
      this.forget(log, row);
      restatus(row);
      return "Reset";
    });
  }

  async skip(name: string, event: LinkTarget): Promise<void> {
    checkSkippable(this.row(name), event);
    await this.change(name, "stop", (log, row) => {
      skipFaultingEvent(log, row);
      return `Skipped the event ${addressOf(event)}`;
    });
  }

  async delete(name: string, options: DeleteOptions = {}): Promise<void> {
    const row = this.row(name);
    if (isSystemProjection(name)) {
      throw new EstuiError("wrong-state", `The system projection ${name} cannot be deleted. Stop it instead.`);
    }
    if (isRunning(row)) throw stopFirst(name, "before deleting it");
    if (row.progress.status === STATUS.aborted) throw stopFirst(name, "before deleting it: an abort does not count");
    await this.roster.halt(name, "abort");
    await this.commit((log) => deleteRow(log, row, options));
  }

  async restartSubsystem(): Promise<void> {
    const { db } = this.workshop;
    const enabled = db
      .snapshot(() => projectionRows(db))
      .filter(({ name, settings }) => settings.isEnabled && !isSystemProjection(name));
    const edits = new Map<string, Edit>();
    for (const row of enabled) {
      if (phaseOf(row.progress.status) === "faulted") edits.set(row.name, await this.starting(row));
    }
    const names = enabled.map(({ name }) => name);
    await this.whileHalted(names, "stop", (log) => {
      for (const [name, edit] of edits) applyEdit(log, name, edit);
    });
  }

  private async starting({ id, name, settings }: ProjectionRow): Promise<Edit> {
    const { db } = this.workshop;
    // Another dialect may take what was refused before.
    const source = settings.loadFault && db.snapshot(() => sourceOf(db, id));
    const compilation = source === undefined ? undefined : await this.compile(name, source);
    return (log, row) => {
      if (source !== undefined && compilation) replaceSource(log, row, source, compilation);
      row.settings.isEnabled = true;
      restatus(row);
      return "Started";
    };
  }

  private row(name: string): ProjectionRow {
    const { db } = this.workshop;
    return db.snapshot(() => requireProjection(db, name));
  }

  private async compile(name: string, source: string): Promise<Compilation> {
    if (isSystemProjection(name)) {
      INDEX_KINDS[name].ruleOf(source);
      return {};
    }
    try {
      const { definition } = await compile(this.workshop.pool, source, this.workshop.options.dialect);
      return { definition };
    } catch (error) {
      if (error instanceof FaultError) return { loadFault: error.fault };
      throw error;
    }
  }

  private async disable(name: string, how: Halt): Promise<void> {
    const { settings, progress } = this.row(name);
    if (!settings.isEnabled && (how === "abort" || progress.status === STATUS.stopped)) return;
    await this.change(name, how, (_, row) => {
      disable(row, how);
      return how === "abort" ? "Aborted" : "Stopped";
    });
  }

  private forget(log: LogWriter, row: ProjectionRow): void {
    forget(log, row);
    if (isSystemProjection(row.name)) clearIndex(log.db, row.name);
  }

  private async change(name: string, how: Halt, edit: Edit): Promise<void> {
    await this.whileHalted([name], how, (log) => applyEdit(log, name, edit));
    if (isSystemProjection(name)) await rebuildIndex(this.workshop.db, name);
  }

  /** Halts the projections, commits `job`, and runs those again that should run, even when the commit failed. */
  private async whileHalted(names: string[], how: Halt, job: (log: LogWriter) => void): Promise<void> {
    await Promise.all(names.map((name) => this.roster.halt(name, how)));
    try {
      await this.commit(job);
    } finally {
      await Promise.all(names.map((name) => this.roster.resume(this.row(name))));
    }
  }
}

function applyEdit(log: LogWriter, name: string, edit: Edit): void {
  const row = requireProjection(log.db, name);
  const news = edit(log, row);
  alignIndex(log, row);
  commit(log, row, news);
  recordDefinition(log, row);
}
