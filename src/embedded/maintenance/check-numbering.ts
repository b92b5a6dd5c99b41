import { END_OF_STREAM } from "../../model/streams/events.ts";
import { isIndexStream } from "../../model/streams/stream-names.ts";
import type { Database } from "../store/database.ts";
import { STREAM_COLUMNS, type StreamRow } from "../store/stream-rows.ts";
import { type CorruptionScan, ROW_READ } from "./corruption-scan.ts";

type RevisionTable = "events" | "entries";

/** The streams whose revisions are stored in `table`: index streams in `entries`, and all others in `events`. */
export function* streamsIn(db: Database, table: RevisionTable): Generator<StreamRow> {
  for (const stream of db.eachRow<StreamRow>(`SELECT ${STREAM_COLUMNS} FROM streams`)) {
    if (isIndexStream(stream.name) === (table === "entries")) yield stream;
  }
}

export function formatRange(noun: string, low: number, high: number): string {
  return low === high ? `${noun} ${low}` : `${noun}s ${low} to ${high}`;
}

function* checkRevisionSequence(
  db: Database,
  table: RevisionTable,
  { id, name, first, last }: StreamRow,
): CorruptionScan {
  const sql = `SELECT revision, position FROM ${table} WHERE stream = ? AND revision < ${END_OF_STREAM} ORDER BY revision`;
  let nextRevision = first;
  let previousPosition = 0;
  for (const [revision, position] of db.eachTuple<[number, number]>(sql, id)) {
    yield ROW_READ;
    if (revision < first || revision > last) {
      yield `"${name}" has revision ${revision}, outside its recorded range of ${first} to ${last}.`;
      continue;
    }
    if (revision > nextRevision) yield `"${name}" lacks ${formatRange("revision", nextRevision, revision - 1)}.`;
    if (position < previousPosition)
      yield `Revision ${revision} of "${name}" is earlier in the log than the one before it.`;
    nextRevision = revision + 1;
    previousPosition = position;
  }
  if (nextRevision <= last) yield `"${name}" lacks ${formatRange("revision", nextRevision, last)}.`;
}

function* checkOrphanedRows(db: Database, table: RevisionTable): CorruptionScan {
  const sql = `SELECT stream, EXISTS (SELECT 1 FROM streams WHERE id = t.stream) FROM ${table} t GROUP BY stream`;
  for (const [id, isKnown] of db.eachTuple<[number, number]>(sql)) {
    yield isKnown ? ROW_READ : `There are ${table} of stream number ${id}, which is missing.`;
  }
}

/**
 * Checks that every row belongs to a stream, and that every stream has each revision from its first to its last, in log
 * order.
 */
export function* checkNumbering(db: Database, table: RevisionTable): CorruptionScan {
  for (const stream of streamsIn(db, table)) yield* checkRevisionSequence(db, table, stream);
  yield* checkOrphanedRows(db, table);
}
