import type { CheckpointTag } from "../../model/projections/definition.ts";
import { checkConfig } from "../../model/projections/projection-config.ts";
import { readLastEmittedPosition, requireProjection } from "../engine/projection-rows.ts";
import type { Database } from "../store/database.ts";
import { lastStoredCursorOf } from "../store/stream-rows.ts";
import { checkGroups } from "./check-groups.ts";
import { type CorruptionScan, ROW_READ } from "./corruption-scan.ts";

const STATE_TABLES = ["partitions", "working_partitions"];

/** The positions that a projection stores, keyed by their label in a report. Undefined if its rows cannot be read. */
function readStoredPositions(db: Database, name: string): Record<string, CheckpointTag> | undefined {
  try {
    const { id, settings, progress } = requireProjection(db, name);
    checkConfig(settings.config);
    // The stored cursor is that of the first output still to be written, so the last written one is just before it.
    const lastEmitted: CheckpointTag = new Map(
      [...readLastEmittedPosition(db, id)].map(([input, [cursor]]) => [input, cursor - 1]),
    );
    return { checkpoint: progress.checkpoint, position: progress.position, "last output": lastEmitted };
  } catch {
    return undefined;
  }
}

function* checkPositions(db: Database, name: string): CorruptionScan {
  const positions = readStoredPositions(db, name);
  if (!positions) yield `The settings or progress of "${name}" are missing or cannot be read.`;
  for (const [kind, tag] of Object.entries(positions ?? {})) {
    for (const [input, cursor] of tag) {
      const end = lastStoredCursorOf(db, input);
      if (typeof cursor === "number" && cursor <= end) continue;
      yield `The ${kind} of "${name}" is at ${cursor} in "${input}", which ends at ${end}.`;
    }
  }
}

/** SQLite's `json_valid` is not used, because it rejects the deep nesting that a state may have. */
function isValidJson(json: string | null): boolean {
  try {
    JSON.parse(json || "null");
    return true;
  } catch {
    return false;
  }
}

function* checkStates(db: Database, table: string): CorruptionScan {
  const sql = `SELECT name, key, state, result FROM ${table} JOIN projections ON id = projection`;
  for (const [name, key, ...texts] of db.eachTuple<[string, string, string | null, string | null]>(sql)) {
    yield ROW_READ;
    if (!texts.every(isValidJson)) yield `The state of "${name}"${key && ` in partition "${key}"`} is not JSON.`;
  }
}

/** Finds rows that belong to a projection that does not exist. */
function* checkOrphanedRows(db: Database, table: string): CorruptionScan {
  const sql = `SELECT DISTINCT projection FROM ${table} WHERE projection NOT IN (SELECT id FROM projections)`;
  for (const [id] of db.eachTuple<[number]>(sql)) {
    yield `The table ${table} has rows of projection number ${id}, which is missing.`;
  }
}

function* checkEmittedStreams(db: Database): CorruptionScan {
  const sql =
    "SELECT stream, revision FROM emitted LEFT JOIN streams ON name = stream WHERE revision > coalesce(last, -1)";
  for (const [stream, revision] of db.eachTuple<[string, number]>(sql)) {
    yield `A projection is recorded as having written revision ${revision} of "${stream}", which is not there.`;
  }
}

/** Checks the settings, positions, states and emitted-stream records of every projection, and then the groups. */
export function* checkCheckpoints(db: Database): CorruptionScan {
  for (const [name] of db.eachTuple<[string]>("SELECT name FROM projections")) yield* checkPositions(db, name);
  for (const table of STATE_TABLES) yield* checkStates(db, table);
  for (const table of ["progress", ...STATE_TABLES]) yield* checkOrphanedRows(db, table);
  yield* checkEmittedStreams(db);
  yield* checkGroups(db);
}
