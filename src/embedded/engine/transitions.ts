import { inputsOf, type ProjectionDefinition, type Tag } from "../../model/projections/definition.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import { faultText, phaseOf, STATUS } from "../../model/projections/projection-status.ts";
import type { CreateOptions, DeleteOptions } from "../../model/projections/projections.ts";
import { ALL, PROJECTION_REGISTRY, projectionStream } from "../../model/streams/stream-names.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { headOf } from "../store/stream-rows.ts";
import { trackedStreams } from "./emitted-rows.ts";
import { addLogLines, dropLogLines, logLine } from "./log-rows.ts";
import { clearPartitionList, deleteIfThere, recordDefinition, register } from "./own-streams.ts";
import { dropPartitions } from "./partition-rows.ts";
import {
  insertProjection,
  leastFreeId,
  markOf,
  type ProjectionRow,
  progressFrom,
  removeProjection,
  type Settings,
  saveMark,
  saveProgress,
  saveSettings,
  saveSource,
  transientId,
} from "./projection-rows.ts";
import type { Halt } from "./projection-runner.ts";

/** What compiling a source came to: one of the two. */
export type Compilation = Pick<Settings, "definition" | "loadFault">;

function endOf(log: LogWriter, definition?: ProjectionDefinition): Tag {
  const inputs = definition ? inputsOf(definition) : [];
  return new Map(inputs.map(({ stream }) => [stream, stream === ALL ? headOf(log.db) : log.stream(stream).last]));
}

/** Sets the status of a projection that is about to run, or to rest. */
export function restatus(row: ProjectionRow, statuses: { resting?: string; faulted?: string } = {}): void {
  const { isEnabled, loadFault } = row.settings;
  const { resting = STATUS.stopped, faulted = STATUS.faultedAtLoad } = statuses;
  row.progress.fault = loadFault;
  row.progress.status = loadFault ? faulted : isEnabled ? STATUS.running : resting;
}

export function disable(row: ProjectionRow, how: Halt): void {
  const phase = phaseOf(row.progress.status);
  if (phase === "completed") return;
  row.settings.isEnabled = false;
  if (how === "stop") restatus(row, { resting: phase === "faulted" ? STATUS.stoppedAfterFault : STATUS.stopped });
  else if (phase === "faulted") row.progress.status = STATUS.faultedAtLoad;
  else restatus(row, { resting: STATUS.aborted });
}

/** Stores a changed row, and tells of the change in its log. */
export function commit(log: LogWriter, row: ProjectionRow, news: string): void {
  const { loadFault } = row.settings;
  saveSettings(log.db, row.id, row.settings);
  saveProgress(log.db, row.id, row.progress);
  addLogLines(log.db, row.id, [logLine("info", news), ...(loadFault ? [logLine("error", faultText(loadFault))] : [])]);
}

export function createRow(
  log: LogWriter,
  name: string,
  source: string,
  options: CreateOptions,
  compilation: Compilation,
): ProjectionRow {
  const { mode = "Continuous", emit = false, track = false } = options;
  const settings: Settings = {
    mode,
    keepsCheckpoints: mode === "Continuous" || (mode === "OneTime" && options.checkpoints === true),
    isEnabled: !options.stopped,
    config: { ...DEFAULT_CONFIG, emitEnabled: emit, trackEmittedStreams: emit && track },
    version: 0,
    epoch: -1,
    ...compilation,
  };
  const start = options.from === "end" ? endOf(log, compilation.definition) : undefined;
  // As on a server, its id is the revision at which it is registered.
  const id =
    mode === "Transient"
      ? transientId(log.db)
      : Math.max(leastFreeId(log.db), log.stream(PROJECTION_REGISTRY).last + 1);
  const row = insertProjection(log.db, { id, name, settings, progress: progressFrom(STATUS.stopped, start) }, source);
  restatus(row);
  commit(log, row, "Created");
  if (mode !== "Transient") register(log, "$ProjectionCreated", name);
  recordDefinition(log, row);
  clearPartitionList(log, name);
  return row;
}

/** Forgets state and position, and opens a new epoch at the row's version. */
export function forget(log: LogWriter, row: ProjectionRow): void {
  row.settings.epoch = row.settings.version;
  row.progress = progressFrom(row.progress.status);
  saveMark(log.db, row.id, new Map());
  dropPartitions(log.db, row.id);
  clearPartitionList(log, row.name);
}

/** An input that the new source no longer reads is forgotten, so that it is read from its start if it comes back. */
export function replaceSource(log: LogWriter, row: ProjectionRow, source: string, compilation: Compilation): void {
  const { definition, loadFault } = compilation;
  saveSource(log.db, row.id, source);
  row.settings = { ...row.settings, definition: definition ?? row.settings.definition, loadFault };
  if (!definition) return;
  const streams = new Set(inputsOf(definition).map((input) => input.stream));
  const kept = <Value>(byInput: Map<string, Value>): Map<string, Value> =>
    new Map([...byInput].filter(([stream]) => streams.has(stream)));
  row.progress.position = kept(row.progress.position);
  row.progress.checkpoint = kept(row.progress.checkpoint);
  saveMark(log.db, row.id, kept(markOf(log.db, row.id)));
}

export function isRunning(row: ProjectionRow): boolean {
  return phaseOf(row.progress.status) === "running";
}

export function deleteRow(log: LogWriter, row: ProjectionRow, options: DeleteOptions): void {
  const own = (part: string): string => projectionStream(row.name, part);
  const streams = [
    ...(options.emitted ? [...trackedStreams(log.db, row.id), own("emittedstreams")] : []),
    ...(options.checkpoints ? [own("checkpoint")] : []),
  ];
  for (const stream of streams) deleteIfThere(log, row, stream);
  recordDefinition(log, row, true);
  if (row.settings.mode !== "Transient") register(log, "$ProjectionDeleted", row.name);
  dropPartitions(log.db, row.id);
  dropLogLines(log.db, row.id);
  removeProjection(log.db, row.id);
}
