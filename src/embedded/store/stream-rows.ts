import { streamTombstoned } from "../../model/refusals.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";
import type { Retention } from "../../model/streams/stream-metadata.ts";
import { isIndexStream } from "../../model/streams/stream-names.ts";
import type { Database } from "./database.ts";

export interface StreamRow extends Retention {
  id: number;
  name: string;
  first: number;
  last: number;
  tombstoned: number;
}

export const STREAM_COLUMNS = `id, name, first, last, tombstoned,
  truncate_before AS truncateBefore, max_count AS maxCount, max_age AS maxAgeSeconds`;

const BY_NAME = `SELECT ${STREAM_COLUMNS} FROM streams WHERE name = ?`;

export function findStream(db: Database, name: string): StreamRow | undefined {
  return db.row<StreamRow>(BY_NAME, name);
}

export function isSoftDeleted(stream: StreamRow): boolean {
  return stream.truncateBefore === END_OF_STREAM;
}

/** Whether a read finds it, even if all of its events are hidden. */
export function exists(stream: StreamRow): boolean {
  return stream.last >= 0 && !stream.tombstoned && !isSoftDeleted(stream);
}

export const EXISTS_SQL = `last >= 0 AND NOT tombstoned AND truncate_before < ${END_OF_STREAM}`;

/** `subject` is the stream itself or the one that it describes, as a tombstone closes a stream's metadata too. */
export function refuseTombstoned(name: string, subject: StreamRow | undefined): void {
  if (subject?.tombstoned) throw streamTombstoned(name);
}

export interface Stamp {
  position: number;
  created: number;
}

/** Where in the log a stored revision lies, and when it was written. */
export function stampOf(db: Database, stream: StreamRow, revision: number): Stamp | undefined {
  const sql = isIndexStream(stream.name)
    ? "SELECT position, created FROM entries i JOIN events USING (position) WHERE i.stream = ? AND i.revision = ?"
    : "SELECT position, created FROM events WHERE stream = ? AND revision = ?";
  return db.row<Stamp>(sql, stream.id, revision);
}

/** The first revision from `low` on that is `reached`, as all later ones are; one past the last when none is. */
export function firstRevision(db: Database, stream: StreamRow, low: number, reached: (at: Stamp) => boolean): number {
  let high = stream.last + 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const stamp = stampOf(db, stream, middle);
    if (stamp && reached(stamp)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first revision that the stream's metadata lets a read see. It may lie past the last. */
export function firstVisible(db: Database, stream: StreamRow): number {
  if (stream.tombstoned) return END_OF_STREAM;
  const kept = stream.maxCount ? stream.last + 1 - stream.maxCount : 0;
  const first = Math.max(stream.first, stream.truncateBefore, kept);
  if (!stream.maxAgeSeconds) return first;
  const oldest = Date.now() - stream.maxAgeSeconds * 1000;
  return firstRevision(db, stream, first, ({ created }) => created >= oldest);
}

export function headOf(db: Database): number {
  return db.value<number>("SELECT coalesce(max(position), 0) FROM events") ?? 0;
}

export interface Totals {
  userHead: number;
  userStreams: number;
}

export function totalsOf(db: Database): Totals {
  return db.row<Totals>("SELECT user_head AS userHead, user_streams AS userStreams FROM totals") as Totals;
}
