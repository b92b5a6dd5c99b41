import type { ProjectionDefinition, Tag } from "../../model/projections/definition.ts";
import type { ProjectionConfig } from "../../model/projections/projection-config.ts";
import type { Fault, ProjectionMode } from "../../model/projections/projection-status.ts";
import { projectionNotFound } from "../../model/refusals.ts";
import type { Database } from "../store/database.ts";

/** What commands set. Stored as JSON. */
export interface Settings {
  mode: ProjectionMode;
  keepsCheckpoints: boolean;
  isEnabled: boolean;
  config: ProjectionConfig;
  version: number;
  epoch: number;
  /** Of the latest source that compiled. */
  definition?: ProjectionDefinition;
  /** Why the present source does not. */
  loadFault?: Fault;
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

export type Counters = typeof IDLE_COUNTERS;

/** What running sets. Stored as JSON. */
export interface Progress {
  status: string;
  fault?: Fault;
  position: Tag;
  checkpoint: Tag;
  checkpointTime?: number;
  handledSinceCheckpoint: number;
  counters: Counters;
}

export function progressFrom(status: string, checkpoint: Tag = new Map()): Progress {
  return { status, position: checkpoint, checkpoint, handledSinceCheckpoint: 0, counters: IDLE_COUNTERS };
}

/** For each input, the first output that has not been written: the cursor of its cause, and its place among theirs. */
export type Mark = Map<string, [cursor: number, ordinal: number]>;

export interface ProjectionRow {
  id: number;
  name: string;
  settings: Settings;
  progress: Progress;
}

type StoredRow = Pick<ProjectionRow, "id" | "name"> & { settings: string; progress: string };

const ROWS = "SELECT id, name, settings, progress FROM projections JOIN progress ON projection = id";

function rowOf(stored: StoredRow): ProjectionRow {
  const { position, checkpoint, ...progress } = JSON.parse(stored.progress);
  return {
    ...stored,
    settings: JSON.parse(stored.settings),
    progress: { ...progress, position: new Map(position), checkpoint: new Map(checkpoint) },
  };
}

export function progressJson(progress: Progress): string {
  return JSON.stringify({ ...progress, position: [...progress.position], checkpoint: [...progress.checkpoint] });
}

export function projectionRows(db: Database): ProjectionRow[] {
  return db.rows<StoredRow>(`${ROWS} ORDER BY name`).map(rowOf);
}

export function findProjection(db: Database, name: string): ProjectionRow | undefined {
  const stored = db.row<StoredRow>(`${ROWS} WHERE name = ?`, name);
  return stored && rowOf(stored);
}

export function requireProjection(db: Database, name: string): ProjectionRow {
  const row = findProjection(db, name);
  if (row) return row;
  throw projectionNotFound(name);
}

export function sourceOf(db: Database, id: number): string {
  return db.value<string>("SELECT source FROM projections WHERE id = ?", id) as string;
}

/** Never that of a deleted projection, whose output it would then own. */
export function leastFreeId(db: Database): number {
  return (db.value<number>("SELECT seq FROM sqlite_sequence WHERE name = 'projections'") ?? 0) + 1;
}

/** One that writes nothing needs no lasting id, and takes none from the others. */
export function transientId(db: Database): number {
  return Math.min(0, db.value<number | null>("SELECT min(id) FROM projections") ?? 0) - 1;
}

export function insertProjection(db: Database, row: ProjectionRow, source: string): ProjectionRow {
  db.run("INSERT INTO projections VALUES (?, ?, ?, ?)", row.id, row.name, JSON.stringify(row.settings), source);
  db.run("INSERT INTO progress (projection, progress) VALUES (?, ?)", row.id, progressJson(row.progress));
  return row;
}

export function saveSettings(db: Database, id: number, settings: Settings): void {
  db.run("UPDATE projections SET settings = ? WHERE id = ?", JSON.stringify(settings), id);
}

export function saveSource(db: Database, id: number, source: string): void {
  db.run("UPDATE projections SET source = ? WHERE id = ?", source, id);
}

export function saveProgress(db: Database, id: number, progress: Progress): void {
  db.run("UPDATE progress SET progress = ? WHERE projection = ?", progressJson(progress), id);
}

export function markOf(db: Database, id: number): Mark {
  return new Map(JSON.parse(db.value<string>("SELECT mark FROM progress WHERE projection = ?", id) as string));
}

export function saveMark(db: Database, id: number, mark: Mark): void {
  db.run("UPDATE progress SET mark = ? WHERE projection = ?", JSON.stringify([...mark]), id);
}

export function removeProjection(db: Database, id: number): void {
  db.run("DELETE FROM projections WHERE id = ?", id);
  db.run("DELETE FROM progress WHERE projection = ?", id);
}
