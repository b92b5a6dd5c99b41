import type { Tag } from "../../model/projections/definition.ts";
import { checkConfig } from "../../model/projections/projection-config.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { markOf, requireProjection } from "../engine/projection-rows.ts";
import type { Database } from "../store/database.ts";
import { findStream, headOf } from "../store/stream-rows.ts";
import { type Damage, ROW } from "./damage.ts";

const STATE_TABLES = ["partitions", "working_partitions"];

function endOf(db: Database, input: string): number {
  if (input === ALL) return headOf(db);
  const stream = findStream(db, input);
  return stream?.tombstoned ? END_OF_STREAM : (stream?.last ?? -1);
}

/** Each place that a projection keeps, by what to call it. Undefined when its rows cannot be read. */
function placesOf(db: Database, name: string): Record<string, Tag> | undefined {
  try {
    const { id, settings, progress } = requireProjection(db, name);
    checkConfig(settings.config);
    // A mark names the first output that is still to be written.
    const written: Tag = new Map([...markOf(db, id)].map(([input, [cursor]]) => [input, cursor - 1]));
    return { checkpoint: progress.checkpoint, position: progress.position, "last output": written };
  } catch {
    return undefined;
  }
}

function* placeDamage(db: Database, name: string): Damage {
  const places = placesOf(db, name);
  if (!places) yield `The settings or progress of "${name}" are missing or cannot be read.`;
  for (const [kind, tag] of Object.entries(places ?? {})) {
    for (const [input, cursor] of tag) {
      const end = endOf(db, input);
      if (typeof cursor === "number" && cursor <= end) continue;
      yield `The ${kind} of "${name}" is at ${cursor} in "${input}", which ends at ${end}.`;
    }
  }
}

/** Not SQLite's `json_valid`, which refuses deep nesting that a state may have. */
function isReadable(json: string | null): boolean {
  try {
    JSON.parse(json || "null");
    return true;
  } catch {
    return false;
  }
}

function* stateDamage(db: Database, table: string): Damage {
  const sql = `SELECT name, key, state, result FROM ${table} JOIN projections ON id = projection`;
  for (const [name, key, ...texts] of db.eachTuple<[string, string, string | null, string | null]>(sql)) {
    yield ROW;
    if (!texts.every(isReadable)) yield `The state of "${name}"${key && ` in partition "${key}"`} is not JSON.`;
  }
}

function* strayDamage(db: Database, table: string): Damage {
  const sql = `SELECT DISTINCT projection FROM ${table} WHERE projection NOT IN (SELECT id FROM projections)`;
  for (const [id] of db.eachTuple<[number]>(sql)) {
    yield `The table ${table} has rows of projection number ${id}, which is missing.`;
  }
}

function* outputDamage(db: Database): Damage {
  const sql =
    "SELECT stream, revision FROM emitted LEFT JOIN streams ON name = stream WHERE revision > coalesce(last, -1)";
  for (const [stream, revision] of db.eachTuple<[string, number]>(sql)) {
    yield `A projection is recorded as having written revision ${revision} of "${stream}", which is not there.`;
  }
}

export function* checkpointDamage(db: Database): Damage {
  for (const [name] of db.eachTuple<[string]>("SELECT name FROM projections")) yield* placeDamage(db, name);
  for (const table of STATE_TABLES) yield* stateDamage(db, table);
  for (const table of ["progress", ...STATE_TABLES]) yield* strayDamage(db, table);
  yield* outputDamage(db);
}
