/**
 * The SQL that reads events, and the conversion of its rows. Projections read by scanning, in which SQLite packs each
 * plain event into text for the sandbox. An event is plain if it is small, is not a link, and is in a user stream that
 * hides no events.
 */
import Sqlite from "better-sqlite3";
import {
  IS_IN_CATEGORY,
  JOINED_FIELDS,
  MAX_PLAIN_BYTES,
  type PlainEntry,
  SEPARATOR,
} from "../../model/projections/packed-event.ts";
import { LINK_TYPE, type RecordedEvent } from "../../model/streams/events.ts";
import type { Database } from "./database.ts";

export type EventTuple = [
  stream: string,
  revision: number,
  position: number,
  id: string,
  type: string,
  created: number,
  isJson: number,
  data: Uint8Array,
  metadata: Uint8Array,
  /** Whether its stream has retention settings or a tombstone. Most have neither, and need no visibility check. */
  isRestricted: number,
  /** Its revision in the stream that is being read. */
  cursor: number,
];

const IS_RESTRICTED = "(s.truncate_before OR s.max_count OR s.max_age OR s.tombstoned)";
const EVENT_COLUMNS = `s.name, e.revision, e.position, e.id, e.type, e.created, e.is_json, e.data, e.metadata, ${IS_RESTRICTED}`;
const EVENTS_WITH_STREAMS = "events e JOIN streams s ON s.id = e.stream";

const EVENT_BYTES = "length(e.data) + length(e.metadata)";
const IS_PLAIN = `NOT ${IS_RESTRICTED} AND (s.name < '$' OR s.name >= '%') AND e.type <> '${LINK_TYPE}' AND ${EVENT_BYTES} <= ${MAX_PLAIN_BYTES}`;

/**
 * The queries for a range of one kind of stream. Each has the parameters `@stream`, `@low`, `@high` and `@count`, and
 * `scan` also has `@types`.
 */
export interface RangeSql {
  forwards: string;
  backwards: string;
  /** Returns a `PlainEntry` for each event, with 0 for `packed` if the event is not plain. */
  scan: string;
  /**
   * Like `scan`, but returns the number of events and all of them joined into one text, and has no `@count`. An event
   * that is not packed has only its position and, in the revision field, its size in bytes, or -1 if it is not plain.
   */
  joined?: string;
}

const IS_REQUESTED_TYPE = "(@types IS NULL OR e.type IN (SELECT value FROM json_each(@types)))";

function joinedSql(range: string, flags: string): string {
  const [separator, emptyFields] = [`'${SEPARATOR}'`, `'${SEPARATOR.repeat(JOINED_FIELDS - 3)}'`];
  const packed = `concat_ws(${separator}, e.position, s.name, e.revision, e.type, e.id, e.created, ${flags}, e.metadata, e.data)`;
  const unpacked = `concat(e.position, ${separator}, ${separator}, iif(${IS_PLAIN}, ${EVENT_BYTES}, -1), ${emptyFields})`;
  return `SELECT count(*), group_concat(iif(${IS_PLAIN} AND ${IS_REQUESTED_TYPE}, ${packed}, ${unpacked}), ${separator}) ${range}`;
}

function rangeSql(cursor: string, from: string, kind: "log" | "category" | "links"): RangeSql {
  const range = `FROM ${from} ${cursor} BETWEEN @low AND @high`;
  const ordered = `${range} ORDER BY ${cursor}`;
  const packed = `json_array(s.name, e.revision, e.type, e.id, e.created, e.is_json,
    CAST(e.data AS TEXT), CAST(e.metadata AS TEXT), ${kind === "category" ? "e.position" : "''"})`;
  return {
    forwards: `SELECT ${EVENT_COLUMNS}, ${cursor} ${ordered} LIMIT @count`,
    backwards: `SELECT ${EVENT_COLUMNS}, ${cursor} ${ordered} DESC LIMIT @count`,
    scan: `SELECT ${cursor}, e.position, ${EVENT_BYTES}, CASE WHEN NOT (${kind === "links" ? "FALSE" : IS_PLAIN}) THEN 0
      WHEN ${IS_REQUESTED_TYPE} THEN ${packed} END ${ordered} LIMIT @count`,
    joined: kind === "links" ? undefined : joinedSql(range, `e.is_json + ${kind === "category" ? IS_IN_CATEGORY : 0}`),
  };
}

const INDEX_ENTRIES_WHERE = `entries i CROSS JOIN ${EVENTS_WITH_STREAMS} WHERE e.position = i.position AND i.stream = @stream AND`;

export const RANGE_SQL = {
  log: rangeSql("e.position", `${EVENTS_WITH_STREAMS} WHERE`, "log"),
  stream: rangeSql("e.revision", `${EVENTS_WITH_STREAMS} WHERE e.stream = @stream AND`, "log"),
  category: rangeSql("i.revision", INDEX_ENTRIES_WHERE, "category"),
  otherIndex: rangeSql("i.revision", INDEX_ENTRIES_WHERE, "links"),
};

/** A row of `RangeSql.scan`. */
export type ScanRow = PlainEntry | [cursor: number, position: number, bytes: number, isNotPlain: 0];

const SELECT_BY_POSITION = `SELECT ${EVENT_COLUMNS}, ? FROM ${EVENTS_WITH_STREAMS} WHERE e.position = ?`;

/** Reads the whole event that a scan row refers to. */
export function readTupleOfScanRow(db: Database, [cursor, position]: ScanRow): EventTuple {
  return db.tuple<EventTuple>(SELECT_BY_POSITION, cursor, position) as EventTuple;
}

const SELECT_BY_REVISION = `SELECT ${EVENT_COLUMNS}, e.revision FROM ${EVENTS_WITH_STREAMS} WHERE s.name = ? AND e.revision = ?`;

/** Reads the event at a revision, even if its stream hides it. */
export function tupleAt(db: Database, stream: string, revision: number): EventTuple | undefined {
  return db.tuple<EventTuple>(SELECT_BY_REVISION, stream, revision);
}

/** The latest time that a `Date` can hold, in milliseconds. */
const MAX_TIME = 8.64e15;

export function eventOf(tuple: EventTuple): RecordedEvent {
  const [stream, revision, position, id, type, created, isJson, data, metadata] = tuple;
  // SQLite does not validate rows when it reads them, so a corrupt row may have any value in any column.
  const hasTexts = typeof id === "string" && typeof type === "string";
  const hasNumbers = Number.isInteger(revision) && Number.isInteger(created) && Math.abs(created) <= MAX_TIME;
  if (!hasTexts || !hasNumbers || !ArrayBuffer.isView(data) || !ArrayBuffer.isView(metadata)) {
    throw new Sqlite.SqliteError(`The event at position ${position} is malformed.`, "SQLITE_CORRUPT");
  }
  return { stream, revision, position, id, type, created, isJson: isJson === 1, data, metadata };
}

/**
 * A short hash of an event id, for the index that detects retries. It uses both ends of the id, because some ids start
 * with a time and others end in a counter.
 */
export function idKeyOf(id: string): number {
  return Number.parseInt(id.slice(0, 8), 16) ^ Number.parseInt(id.slice(28), 16);
}
