// The changes that commands make to a projection's row, and to the tables and streams that go with it.

import { type CheckpointTag, inputsOf, type ProjectionDefinition } from "../../model/projections/definition.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import { faultText, phaseOf, STATUS } from "../../model/projections/projection-status.ts";
import type { CreateOptions, DeleteOptions } from "../../model/projections/projections.ts";
import { ALL, PROJECTION_REGISTRY, projectionStream } from "../../model/streams/stream-names.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { headOf } from "../store/stream-rows.ts";
import { appendToRegistry, clearPartitionList, recordDefinition, softDeleteIfExists } from "./bookkeeping-streams.ts";
import { listTrackedStreams } from "./emitted-rows.ts";
import { addLogLines, createLogLine, dropLogLines } from "./log-rows.ts";
import { dropPartitions } from "./partition-rows.ts";
import {
  createProgress,
  insertProjection,
  nextTransientId,
  nextUnusedId,
  type ProjectionRow,
  type ProjectionSettings,
  readLastEmittedPosition,
  removeProjection,
  saveLastEmittedPosition,
  saveProgress,
  saveSettings,
  saveSource,
} from "./projection-rows.ts";
import type { StopMode } from "./projection-runner.ts";

/** The result of compiling a source: either a definition or a load fault. A system projection has neither. */
export type CompileResult = Pick<ProjectionSettings, "definition" | "loadFault">;

function endOfInputs(log: LogWriter, definition?: ProjectionDefinition): CheckpointTag {
  const inputs = definition ? inputsOf(definition) : [];
  return new Map(inputs.map(({ stream }) => [stream, stream === ALL ? headOf(log.db) : log.stream(stream).last]));
}

/**
 * Sets a projection's status from its settings: faulted if its source does not load, and otherwise running or stopped.
 * `statuses` overrides the exact status text.
 */
export function updateStatus(row: ProjectionRow, statuses: { stopped?: string; faulted?: string } = {}): void {
  const { isEnabled, loadFault } = row.settings;
  const { stopped = STATUS.stopped, faulted = STATUS.faultedAtLoad } = statuses;
  row.progress.fault = loadFault;
  row.progress.status = loadFault ? faulted : isEnabled ? STATUS.running : stopped;
}

export function disableRow(row: ProjectionRow, stopMode: StopMode): void {
  const phase = phaseOf(row.progress.status);
  if (phase === "completed") return;
  row.settings.isEnabled = false;
  if (stopMode === "stop")
    updateStatus(row, { stopped: phase === "faulted" ? STATUS.stoppedAfterFault : STATUS.stopped });
  else if (phase === "faulted") row.progress.status = STATUS.faultedAtLoad;
  else updateStatus(row, { stopped: STATUS.aborted });
}

/** Stores a changed row, and adds `logMessage` and any load fault to the projection's log. */
export function saveRow(log: LogWriter, row: ProjectionRow, logMessage: string): void {
  const { loadFault } = row.settings;
  saveSettings(log.db, row.id, row.settings);
  saveProgress(log.db, row.id, row.progress);
  addLogLines(log.db, row.id, [
    createLogLine("info", logMessage),
    ...(loadFault ? [createLogLine("error", faultText(loadFault))] : []),
  ]);
}

export function createProjectionRow(
  log: LogWriter,
  name: string,
  source: string,
  options: CreateOptions,
  compileResult: CompileResult,
): ProjectionRow {
  const { mode = "Continuous", emit = false, track = false } = options;
  const settings: ProjectionSettings = {
    mode,
    keepsCheckpoints: mode === "Continuous" || (mode === "OneTime" && options.checkpoints === true),
    isEnabled: !options.stopped,
    config: { ...DEFAULT_CONFIG, emitEnabled: emit, trackEmittedStreams: emit && track },
    version: 0,
    epoch: -1,
    engine: options.engine,
    ...compileResult,
  };
  const start = options.from === "end" ? endOfInputs(log, compileResult.definition) : undefined;
  // As on a server, a projection's id is the revision of its event in the registry stream.
  const id =
    mode === "Transient"
      ? nextTransientId(log.db)
      : Math.max(nextUnusedId(log.db), log.stream(PROJECTION_REGISTRY).last + 1);
  const row = insertProjection(log.db, { id, name, settings, progress: createProgress(STATUS.stopped, start) }, source);
  updateStatus(row);
  saveRow(log, row, "Created");
  if (mode !== "Transient") appendToRegistry(log, "$ProjectionCreated", name);
  recordDefinition(log, row);
  clearPartitionList(log, name);
  return row;
}

/** Discards the projection's state and position, and starts a new epoch at the row's version. */
export function resetProgress(log: LogWriter, row: ProjectionRow): void {
  row.settings.epoch = row.settings.version;
  row.progress = createProgress(row.progress.status);
  saveLastEmittedPosition(log.db, row.id, new Map());
  dropPartitions(log.db, row.id);
  clearPartitionList(log, row.name);
}

/**
 * Stores a new source. The position in any input that the new source does not read is discarded, so that the input is
 * read from its start if a later source adds it again.
 */
export function replaceSource(log: LogWriter, row: ProjectionRow, source: string, compileResult: CompileResult): void {
  const { definition, loadFault } = compileResult;
  saveSource(log.db, row.id, source);
  row.settings = { ...row.settings, definition: definition ?? row.settings.definition, loadFault };
  if (!definition) return;
  const streams = new Set(inputsOf(definition).map((input) => input.stream));
  const keepCurrentInputs = <Value>(byInput: Map<string, Value>): Map<string, Value> =>
    new Map([...byInput].filter(([stream]) => streams.has(stream)));
  row.progress.position = keepCurrentInputs(row.progress.position);
  row.progress.checkpoint = keepCurrentInputs(row.progress.checkpoint);
  saveLastEmittedPosition(log.db, row.id, keepCurrentInputs(readLastEmittedPosition(log.db, row.id)));
}

export function isRunning(row: ProjectionRow): boolean {
  return phaseOf(row.progress.status) === "running";
}

export function deleteProjectionRow(log: LogWriter, row: ProjectionRow, options: DeleteOptions): void {
  const ownStream = (part: string): string => projectionStream(row.name, part);
  const streams = [
    ...(options.emitted ? [...listTrackedStreams(log.db, row.id), ownStream("emittedstreams")] : []),
    ...(options.checkpoints ? [ownStream("checkpoint")] : []),
  ];
  for (const stream of streams) softDeleteIfExists(log, row, stream);
  recordDefinition(log, row, true);
  if (row.settings.mode !== "Transient") appendToRegistry(log, "$ProjectionDeleted", row.name);
  dropPartitions(log.db, row.id);
  dropLogLines(log.db, row.id);
  removeProjection(log.db, row.id);
}
