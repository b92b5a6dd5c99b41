import { END_OF_STREAM } from "../../model/streams/events.ts";
import { isIndexStream } from "../../model/streams/stream-names.ts";
import type { Database } from "../store/database.ts";
import { STREAM_COLUMNS, type StreamRow } from "../store/stream-rows.ts";
import { type Damage, ROW } from "./damage.ts";

type Table = "events" | "entries";

/** The streams whose revisions lie in `table`. */
export function* streamsIn(db: Database, table: Table): Generator<StreamRow> {
  for (const stream of db.eachRow<StreamRow>(`SELECT ${STREAM_COLUMNS} FROM streams`)) {
    if (isIndexStream(stream.name) === (table === "entries")) yield stream;
  }
}

export function rangeText(noun: string, low: number, high: number): string {
  return low === high ? `${noun} ${low}` : `${noun}s ${low} to ${high}`;
}

function* gapsIn(db: Database, table: Table, { id, name, first, last }: StreamRow): Damage {
  const sql = `SELECT revision, position FROM ${table} WHERE stream = ? AND revision < ${END_OF_STREAM} ORDER BY revision`;
  let next = first;
  let before = 0;
  for (const [revision, position] of db.eachTuple<[number, number]>(sql, id)) {
    yield ROW;
    if (revision < first || revision > last) {
      yield `"${name}" has revision ${revision}, outside its recorded range of ${first} to ${last}.`;
      continue;
    }
    if (revision > next) yield `"${name}" lacks ${rangeText("revision", next, revision - 1)}.`;
    if (position < before) yield `Revision ${revision} of "${name}" lies earlier in the log than the one before it.`;
    next = revision + 1;
    before = position;
  }
  if (next <= last) yield `"${name}" lacks ${rangeText("revision", next, last)}.`;
}

function* straysIn(db: Database, table: Table): Damage {
  const sql = `SELECT stream, EXISTS (SELECT 1 FROM streams WHERE id = t.stream) FROM ${table} t GROUP BY stream`;
  for (const [id, isKnown] of db.eachTuple<[number, number]>(sql)) {
    yield isKnown ? ROW : `There are ${table} of stream number ${id}, which is missing.`;
  }
}

/** Every row belongs to a stream, and every stream has each revision from its first to its last, in the log's order. */
export function* numberingDamage(db: Database, table: Table): Damage {
  for (const stream of streamsIn(db, table)) yield* gapsIn(db, table, stream);
  yield* straysIn(db, table);
}
