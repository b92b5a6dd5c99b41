// Reads and writes the `projections` and `progress` tables, which together hold one row for each projection.

import { projectionNotFoundError } from "../../model/backend-errors.ts";
import type { CheckpointTag, ProjectionDefinition } from "../../model/projections/definition.ts";
import type { ProjectionConfig } from "../../model/projections/projection-config.ts";
import type { Fault, ProjectionEngine, ProjectionMode } from "../../model/projections/projection-status.ts";
import type { Database } from "../store/database.ts";

/** The part of a projection's row that commands change. It is stored as JSON. */
export interface ProjectionSettings {
  mode: ProjectionMode;
  keepsCheckpoints: boolean;
  isEnabled: boolean;
  config: ProjectionConfig;
  version: number;
  epoch: number;
  /** The definition from the latest source that compiled. */
  definition?: ProjectionDefinition;
  /** Set if the current source does not compile. */
  loadFault?: Fault;
  /** The engine that a server would use, by default `v1`. It is only remembered. */
  engine?: ProjectionEngine;
}

export const IDLE_COUNTERS = {
  coreProcessingTime: 0,
  readsInProgress: 0,
  writesInProgress: 0,
  partitionsCached: 0,
  eventsProcessedAfterRestart: 0,
  bufferedEvents: 0,
  writePendingEventsBeforeCheckpoint: 0,
  writePendingEventsAfterCheckpoint: 0,
  checkpointStatus: "",
};

export type ProjectionCounters = typeof IDLE_COUNTERS;

/** The part of a projection's row that changes while the projection runs. It is stored as JSON. */
export interface ProjectionProgress {
  status: string;
  fault?: Fault;
  position: CheckpointTag;
  checkpoint: CheckpointTag;
  checkpointTime?: number;
  handledSinceCheckpoint: number;
  counters: ProjectionCounters;
}

export function createProgress(status: string, checkpoint: CheckpointTag = new Map()): ProjectionProgress {
  return { status, position: checkpoint, checkpoint, handledSinceCheckpoint: 0, counters: IDLE_COUNTERS };
}

/**
 * How far a projection's output has been written. For each input it identifies the first unwritten output, by the
 * cursor of its cause and its index among that cause's outputs. It is stored in the column `mark`.
 */
export type LastEmittedPosition = Map<string, [cursor: number, ordinal: number]>;

export interface ProjectionRow {
  id: number;
  name: string;
  settings: ProjectionSettings;
  progress: ProjectionProgress;
}

type StoredRow = Pick<ProjectionRow, "id" | "name"> & { settings: string; progress: string };

const SELECT_ROWS = "SELECT id, name, settings, progress FROM projections JOIN progress ON projection = id";

function parseRow(stored: StoredRow): ProjectionRow {
  const { position, checkpoint, ...progress } = JSON.parse(stored.progress);
  return {
    ...stored,
    settings: JSON.parse(stored.settings),
    progress: { ...progress, position: new Map(position), checkpoint: new Map(checkpoint) },
  };
}

export function toProgressJson(progress: ProjectionProgress): string {
  return JSON.stringify({ ...progress, position: [...progress.position], checkpoint: [...progress.checkpoint] });
}

export function listProjectionRows(db: Database): ProjectionRow[] {
  return db.rows<StoredRow>(`${SELECT_ROWS} ORDER BY name`).map(parseRow);
}

export function findProjection(db: Database, name: string): ProjectionRow | undefined {
  const stored = db.row<StoredRow>(`${SELECT_ROWS} WHERE name = ?`, name);
  return stored && parseRow(stored);
}

export function requireProjection(db: Database, name: string): ProjectionRow {
  const row = findProjection(db, name);
  if (row) return row;
  throw projectionNotFoundError(name);
}

export function sourceOf(db: Database, id: number): string {
  return db.value<string>("SELECT source FROM projections WHERE id = ?", id) as string;
}

/**
 * Returns the lowest id above all that were ever used. With a deleted projection's id, a new one would own its output.
 */
export function nextUnusedId(db: Database): number {
  return (db.value<number>("SELECT seq FROM sqlite_sequence WHERE name = 'projections'") ?? 0) + 1;
}

/**
 * Returns a negative id. A transient projection writes nothing, so it needs no permanent id and does not use one up.
 */
export function nextTransientId(db: Database): number {
  return Math.min(0, db.value<number | null>("SELECT min(id) FROM projections") ?? 0) - 1;
}

export function insertProjection(db: Database, row: ProjectionRow, source: string): ProjectionRow {
  db.run("INSERT INTO projections VALUES (?, ?, ?, ?)", row.id, row.name, JSON.stringify(row.settings), source);
  db.run("INSERT INTO progress (projection, progress) VALUES (?, ?)", row.id, toProgressJson(row.progress));
  return row;
}

export function saveSettings(db: Database, id: number, settings: ProjectionSettings): void {
  db.run("UPDATE projections SET settings = ? WHERE id = ?", JSON.stringify(settings), id);
}

export function saveSource(db: Database, id: number, source: string): void {
  db.run("UPDATE projections SET source = ? WHERE id = ?", source, id);
}

export function saveProgress(db: Database, id: number, progress: ProjectionProgress): void {
  db.run("UPDATE progress SET progress = ? WHERE projection = ?", toProgressJson(progress), id);
}

export function readLastEmittedPosition(db: Database, id: number): LastEmittedPosition {
  return new Map(JSON.parse(db.value<string>("SELECT mark FROM progress WHERE projection = ?", id) as string));
}

export function saveLastEmittedPosition(db: Database, id: number, lastEmitted: LastEmittedPosition): void {
  db.run("UPDATE progress SET mark = ? WHERE projection = ?", JSON.stringify([...lastEmitted]), id);
}

export function removeProjection(db: Database, id: number): void {
  db.run("DELETE FROM projections WHERE id = ?", id);
  db.run("DELETE FROM progress WHERE projection = ?", id);
}
