import { mustBeStoppedError, nameTakenError } from "../../model/backend-errors.ts";
import { EstuiError } from "../../model/errors.ts";
import { checkEngineChoice } from "../../model/projections/engine-choice.ts";
import { checkConfig, type ProjectionConfig, SETTING_NAMES } from "../../model/projections/projection-config.ts";
import { isSystemProjection, phaseOf, STATUS } from "../../model/projections/projection-status.ts";
import type { CreateOptions, DeleteOptions } from "../../model/projections/projections.ts";
import { addressOf, type LinkTarget } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { compile } from "../../runtime/compile.ts";
import { FaultError } from "../../runtime/fold.ts";
import { clearIndex, rebuildIndex } from "../store/index-rebuild.ts";
import { INDEX_KINDS } from "../store/index-rules.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { recordDefinition } from "./bookkeeping-streams.ts";
import type { EngineCommands } from "./commands.ts";
import type { EngineContext } from "./engine-context.ts";
import { deleteExpiredProjections } from "./expiry.ts";
import {
  findProjection,
  listProjectionRows,
  type ProjectionRow,
  requireProjection,
  sourceOf,
} from "./projection-rows.ts";
import type { StopMode } from "./projection-runner.ts";
import type { RunningProjections } from "./running-projections.ts";
import { assertSkippable, skipFaultingEvent } from "./skipping.ts";
import { syncIndexWithRow } from "./system-projections.ts";
import {
  type CompileResult,
  createProjectionRow,
  deleteProjectionRow,
  disableRow,
  isRunning,
  replaceSource,
  resetProgress,
  saveRow,
  updateStatus,
} from "./transitions.ts";

/** Commits a command's change. A command calls it at most once, so that the command is atomic. */
export type CommitChange = <Result>(job: (log: LogWriter) => Result) => Promise<Result>;

/** Modifies `row`, which the caller then stores, and returns the message for the projection's log. */
type RowEdit = (log: LogWriter, row: ProjectionRow) => string;

/** Executes the commands that create, change, start, stop and delete projections. It runs in the lock holder. */
export class ProjectionLifecycle implements EngineCommands {
  constructor(
    private readonly context: EngineContext,
    private readonly runningProjections: RunningProjections,
    private readonly commit: CommitChange,
  ) {}

  async create(name: string, source: string, options: CreateOptions = {}): Promise<void> {
    const { db } = this.context;
    if (name === "" || name === ALL) throw new EstuiError("invalid", `A projection cannot be named "${name}".`);
    if (options.mode === "Transient" && options.emit) {
      throw new EstuiError("invalid", "A transient projection writes nothing, so it cannot emit. Make it one-time.");
    }
    checkEngineChoice(name, options);
    await deleteExpiredProjections(this.context);
    if (db.snapshot(() => findProjection(db, name))) throw nameTakenError(name);
    const compileResult = await this.compile(name, source);
    const row = await this.commit((log) => createProjectionRow(log, name, source, options, compileResult));
    await this.runningProjections.startIfRunnable(row);
  }

  async update(name: string, source: string, options: { emit?: boolean; reset?: boolean } = {}): Promise<void> {
    this.requireRow(name);
    const compileResult = await this.compile(name, source);
    await this.stopAndEdit(name, "stop", (log, row) => {
      replaceSource(log, row, source, compileResult);
      const { settings } = row;
      settings.version += 1;
      settings.config.emitEnabled = settings.mode !== "Transient" && (options.emit ?? settings.config.emitEnabled);
      if (options.reset || !settings.keepsCheckpoints) this.resetProgressAndIndex(log, row);
      updateStatus(row, { faulted: settings.isEnabled ? STATUS.faultedByUpdate : STATUS.faultedAtLoad });
      return `Updated to version ${settings.version}${options.reset ? ", and reset" : ""}`;
    });
  }

  async setConfig(name: string, config: ProjectionConfig): Promise<void> {
    if (isRunning(this.requireRow(name))) throw mustBeStoppedError(name, "before changing its settings");
    checkConfig(config);
    await this.stopAndEdit(name, "stop", (_, row) => {
      const changed = SETTING_NAMES.filter((setting) => config[setting] !== row.settings.config[setting]);
      for (const setting of changed) Object.assign(row.settings.config, { [setting]: config[setting] });
      return `Configured: ${changed.map((setting) => `${setting}=${config[setting]}`).join(" ") || "no change"}`;
    });
  }

  async start(name: string): Promise<void> {
    const current = this.requireRow(name);
    if (isRunning(current) || phaseOf(current.progress.status) === "completed") return;
    await this.stopAndEdit(name, "stop", await this.prepareStart(current));
  }

  stop(name: string): Promise<void> {
    return this.disable(name, "stop");
  }

  abort(name: string): Promise<void> {
    return this.disable(name, "abort");
  }

  async reset(name: string): Promise<void> {
    this.requireRow(name);
    await this.stopAndEdit(name, "abort", (log, row) => {
      row.settings.version += 1;
      this.resetProgressAndIndex(log, row);
      updateStatus(row);
      return "Reset";
    });
  }

  async skip(name: string, event: LinkTarget): Promise<void> {
    assertSkippable(this.requireRow(name), event);
    await this.stopAndEdit(name, "stop", (log, row) => {
      skipFaultingEvent(log, row);
      return `Skipped the event ${addressOf(event)}`;
    });
  }

  async delete(name: string, options: DeleteOptions = {}): Promise<void> {
    const row = this.requireRow(name);
    if (isSystemProjection(name)) {
      throw new EstuiError("wrong-state", `The system projection ${name} cannot be deleted. Stop it instead.`);
    }
    if (isRunning(row)) throw mustBeStoppedError(name, "before deleting it");
    if (row.progress.status === STATUS.aborted)
      throw mustBeStoppedError(name, "before deleting it: an abort does not count");
    await this.runningProjections.stop(name, "abort");
    await this.commit((log) => deleteProjectionRow(log, row, options));
  }

  async restartSubsystem(): Promise<void> {
    const { db } = this.context;
    const enabled = db
      .snapshot(() => listProjectionRows(db))
      .filter(({ name, settings }) => settings.isEnabled && !isSystemProjection(name));
    const edits = new Map<string, RowEdit>();
    for (const row of enabled) {
      if (phaseOf(row.progress.status) === "faulted") edits.set(row.name, await this.prepareStart(row));
    }
    const names = enabled.map(({ name }) => name);
    await this.commitWhileStopped(names, "stop", (log) => {
      for (const [name, edit] of edits) applyEdit(log, name, edit);
    });
  }

  private async prepareStart({ id, name, settings }: ProjectionRow): Promise<RowEdit> {
    const { db } = this.context;
    // A source that failed to load is compiled again, because it may load under the current dialect.
    const source = settings.loadFault && db.snapshot(() => sourceOf(db, id));
    const compileResult = source === undefined ? undefined : await this.compile(name, source);
    return (log, row) => {
      if (source !== undefined && compileResult) replaceSource(log, row, source, compileResult);
      row.settings.isEnabled = true;
      updateStatus(row);
      return "Started";
    };
  }

  private requireRow(name: string): ProjectionRow {
    const { db } = this.context;
    return db.snapshot(() => requireProjection(db, name));
  }

  private async compile(name: string, source: string): Promise<CompileResult> {
    if (isSystemProjection(name)) {
      INDEX_KINDS[name].ruleOf(source);
      return {};
    }
    try {
      const { definition } = await compile(this.context.pool, source, this.context.options.dialect);
      return { definition };
    } catch (error) {
      if (error instanceof FaultError) return { loadFault: error.fault };
      throw error;
    }
  }

  private async disable(name: string, stopMode: StopMode): Promise<void> {
    const { settings, progress } = this.requireRow(name);
    if (!settings.isEnabled && (stopMode === "abort" || progress.status === STATUS.stopped)) return;
    await this.stopAndEdit(name, stopMode, (_, row) => {
      disableRow(row, stopMode);
      return stopMode === "abort" ? "Aborted" : "Stopped";
    });
  }

  private resetProgressAndIndex(log: LogWriter, row: ProjectionRow): void {
    resetProgress(log, row);
    if (isSystemProjection(row.name)) clearIndex(log.db, row.name);
  }

  private async stopAndEdit(name: string, stopMode: StopMode, edit: RowEdit): Promise<void> {
    await this.commitWhileStopped([name], stopMode, (log) => applyEdit(log, name, edit));
    if (isSystemProjection(name)) await rebuildIndex(this.context.db, name);
  }

  /** Stops the projections, commits `job`, and restarts those that should be running, even if the commit failed. */
  private async commitWhileStopped(names: string[], stopMode: StopMode, job: (log: LogWriter) => void): Promise<void> {
    await Promise.all(names.map((name) => this.runningProjections.stop(name, stopMode)));
    try {
      await this.commit(job);
    } finally {
      await Promise.all(names.map((name) => this.runningProjections.startIfRunnable(this.requireRow(name))));
    }
  }
}

function applyEdit(log: LogWriter, name: string, edit: RowEdit): void {
  const row = requireProjection(log.db, name);
  const logMessage = edit(log, row);
  syncIndexWithRow(log, row);
  saveRow(log, row, logMessage);
  recordDefinition(log, row);
}
