import { type CheckpointTag, cursorIn, formatTag, type Input, inputsOf } from "../../model/projections/definition.ts";
import {
  faultText,
  isSystemProjection,
  type ProjectionStatus,
  phaseOf,
  progressOf,
  type StaleIndex,
  type SystemProjection,
} from "../../model/projections/projection-status.ts";
import { staleIndexAmong } from "../../model/projections/stale-index.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Database } from "../store/database.ts";
import { indexRow } from "../store/index-rows.ts";
import { LogReader, type Visibility } from "../store/log-reader.ts";
import { findStream, totalsOf } from "../store/stream-rows.ts";
import { type ProjectionProgress, type ProjectionRow, requireProjection } from "./projection-rows.ts";

const ALL_STREAM_INPUTS: Input[] = [{ stream: ALL, isCategory: false }];

/** Counts the events in the inputs, and how many of them come after `position`. */
function countInputEvents(
  db: Database,
  view: Visibility,
  inputs: Input[],
  position: CheckpointTag,
): { events: number; lag: number } {
  const reader = new LogReader(db, view);
  let events = 0;
  let lag = 0;
  for (const { stream, isCategory } of inputs) {
    const row = stream === ALL ? undefined : findStream(db, stream);
    // For `$all`, the engine's own events after the last user event do not count as lag.
    const { low, high } = row
      ? reader.rangeOf(row, isCategory)
      : { low: 1, high: stream === ALL ? totalsOf(db).userHead : 0 };
    events += Math.max(0, high - low + 1);
    lag += Math.max(0, high - Math.max(cursorIn(position, stream), low - 1));
  }
  return { events, lag };
}

/**
 * Returns a system projection's progress. Its index is written with each append, so it is at the end of the log unless
 * it is frozen or being rebuilt.
 */
function indexProgress(
  db: Database,
  view: Visibility,
  name: SystemProjection,
  stored: ProjectionProgress,
): ProjectionProgress {
  const { frozenAt, rebuiltTo } = indexRow(db, name);
  const reached = Math.min(totalsOf(db).userHead, frozenAt ?? view.indexesFrozenAt ?? Infinity, rebuiltTo ?? Infinity);
  const position = new Map([[ALL, reached]]);
  const eventsProcessedAfterRestart = Math.max(0, reached - cursorIn(stored.position, ALL));
  return { ...stored, position, checkpoint: position, counters: { ...stored.counters, eventsProcessedAfterRestart } };
}

export interface StatusContext {
  view: Visibility;
  /** Whether some process runs projections. */
  isEngineRunning: boolean;
  /** Why the projection cannot make progress for now, such as a full disk. */
  stallReason?: string;
}

/**
 * Finds an index that the inputs depend on and that is not up to date. `fromCategory` receives events even while
 * `$by_category` is stopped, so for a category only a rebuild of that index counts.
 */
function findStaleInputIndex(
  db: Database,
  inputs: Input[],
  { view, isEngineRunning }: StatusContext,
): StaleIndex | undefined {
  const streams = inputs
    .filter(({ isCategory }) => !isCategory || indexRow(db, "$by_category").rebuiltTo !== null)
    .map(({ stream }) => stream);
  return staleIndexAmong(streams, (name) => statusOf(db, requireProjection(db, name), { view, isEngineRunning }));
}

/** Builds the status that the API reports for a projection, from its row and the current ends of its inputs. */
export function statusOf(
  db: Database,
  row: ProjectionRow,
  { view, isEngineRunning, stallReason }: StatusContext,
): ProjectionStatus {
  const { name, settings } = row;
  const isIndex = isSystemProjection(name);
  const progress = isIndex ? indexProgress(db, view, name, row.progress) : row.progress;
  const inputs = isIndex ? ALL_STREAM_INPUTS : settings.definition ? inputsOf(settings.definition) : [];
  const phase = phaseOf(progress.status);
  const { events, lag: unreadEvents } = countInputEvents(db, view, inputs, progress.position);
  const lag = phase === "completed" ? 0 : unreadEvents;
  const isUnattended = isIndex ? view.indexesFrozenAt !== undefined || (!isEngineRunning && lag > 0) : !isEngineRunning;
  return {
    name,
    effectiveName: name,
    status: progress.status,
    stateReason: progress.fault ? faultText(progress.fault) : (stallReason ?? ""),
    mode: settings.mode,
    progress: inputs.length === 0 ? 0 : progressOf(lag, events),
    position: formatTag(inputs, progress.position),
    lastCheckpoint: formatTag(inputs, progress.checkpoint),
    ...progress.counters,
    version: settings.version,
    epoch: settings.epoch,
    lag: inputs.length === 0 ? null : lag,
    input: {
      streams: inputs.map((input) => input.stream),
      cursors: inputs.map(({ stream }) => cursorIn(progress.position, stream)),
      events,
    },
    checkpoint: settings.keepsCheckpoints
      ? { time: progress.checkpointTime, handledSince: progress.handledSinceCheckpoint }
      : undefined,
    fault: progress.fault,
    unattended: phase === "running" && (isUnattended || stallReason !== undefined),
    staleIndex: findStaleInputIndex(db, inputs, { view, isEngineRunning }),
    engine: settings.engine ?? "v1",
    ...(settings.engine === "v2" && { engineIgnored: true }),
  };
}
