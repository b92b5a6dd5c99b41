import { streamTombstonedError } from "../../model/backend-errors.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";
import type { Retention } from "../../model/streams/stream-metadata.ts";
import { ALL, isIndexStream } from "../../model/streams/stream-names.ts";
import type { Database } from "./database.ts";

/** A row of the `streams` table. Every revision from `first` to `last` is stored, though retention may hide some. */
export interface StreamRow extends Retention {
  id: number;
  name: string;
  first: number;
  last: number;
  tombstoned: number;
}

export const STREAM_COLUMNS = `id, name, first, last, tombstoned,
  truncate_before AS truncateBefore, max_count AS maxCount, max_age AS maxAgeSeconds`;

const SELECT_BY_NAME = `SELECT ${STREAM_COLUMNS} FROM streams WHERE name = ?`;

export function findStream(db: Database, name: string): StreamRow | undefined {
  return db.row<StreamRow>(SELECT_BY_NAME, name);
}

export function isSoftDeleted(stream: StreamRow): boolean {
  return stream.truncateBefore === END_OF_STREAM;
}

/** Whether a read finds the stream, which it does even if all of its events are hidden. */
export function exists(stream: StreamRow): boolean {
  return stream.last >= 0 && !stream.tombstoned && !isSoftDeleted(stream);
}

/** The same condition as `streamExists`, in SQL. */
export const STREAM_EXISTS_SQL = `last >= 0 AND NOT tombstoned AND truncate_before < ${END_OF_STREAM}`;

/**
 * Throws if `subject` is tombstoned. That is the stream itself or, for a metadata stream, the stream that it describes,
 * because a tombstone also closes a stream's metadata.
 */
export function assertNotTombstoned(name: string, subject: StreamRow | undefined): void {
  if (subject?.tombstoned) throw streamTombstonedError(name);
}

export interface PositionAndTime {
  position: number;
  created: number;
}

/** Returns the log position and creation time of a stored revision. */
export function findPositionAndTime(db: Database, stream: StreamRow, revision: number): PositionAndTime | undefined {
  const sql = isIndexStream(stream.name)
    ? "SELECT position, created FROM entries i JOIN events USING (position) WHERE i.stream = ? AND i.revision = ?"
    : "SELECT position, created FROM events WHERE stream = ? AND revision = ?";
  return db.row<PositionAndTime>(sql, stream.id, revision);
}

/**
 * Finds the first revision from `low` on that satisfies `isReached`, by binary search, so all later revisions must
 * satisfy it too. Returns one past the last revision if none does.
 */
export function findFirstRevision(
  db: Database,
  stream: StreamRow,
  low: number,
  isReached: (event: PositionAndTime) => boolean,
): number {
  let high = stream.last + 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const event = findPositionAndTime(db, stream, middle);
    if (event && isReached(event)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first revision that the stream's metadata leaves visible. It may be greater than the last revision. */
export function firstVisible(db: Database, stream: StreamRow): number {
  if (stream.tombstoned) return END_OF_STREAM;
  const firstWithinMaxCount = stream.maxCount ? stream.last + 1 - stream.maxCount : 0;
  const first = Math.max(stream.first, stream.truncateBefore, firstWithinMaxCount);
  if (!stream.maxAgeSeconds) return first;
  const oldest = Date.now() - stream.maxAgeSeconds * 1000;
  return findFirstRevision(db, stream, first, ({ created }) => created >= oldest);
}

/** The position of the last event in the log, or 0 if the log is empty. */
export function headOf(db: Database): number {
  return db.value<number>("SELECT coalesce(max(position), 0) FROM events") ?? 0;
}

/** The highest revision, or in `$all` position, that a reader of the stream can have reached. */
export function lastStoredCursorOf(db: Database, name: string): number {
  if (name === ALL) return headOf(db);
  const stream = findStream(db, name);
  return stream?.tombstoned ? END_OF_STREAM : (stream?.last ?? -1);
}

export interface StoreTotals {
  /** The position of the last event in a user stream or its metadata. */
  userHead: number;
  userStreams: number;
}

export function totalsOf(db: Database): StoreTotals {
  return db.row<StoreTotals>("SELECT user_head AS userHead, user_streams AS userStreams FROM totals") as StoreTotals;
}
