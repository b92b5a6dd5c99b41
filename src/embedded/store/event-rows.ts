import Sqlite from "better-sqlite3";
import {
  IS_IN_CATEGORY,
  JOINED_FIELDS,
  PLAIN_BYTES,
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
  /** Whether anything may hide events of its stream. Most streams have nothing, and need no further look. */
  isRestricted: number,
  /** Its revision in the stream that is being read. */
  cursor: number,
];

const IS_RESTRICTED = "(s.truncate_before OR s.max_count OR s.max_age OR s.tombstoned)";
const COLUMNS = `s.name, e.revision, e.position, e.id, e.type, e.created, e.is_json, e.data, e.metadata, ${IS_RESTRICTED}`;
const EVENTS = "events e JOIN streams s ON s.id = e.stream";

const BYTES = "length(e.data) + length(e.metadata)";
const IS_PLAIN = `NOT ${IS_RESTRICTED} AND (s.name < '$' OR s.name >= '%') AND e.type <> '${LINK_TYPE}' AND ${BYTES} <= ${PLAIN_BYTES}`;

/** Each takes `@stream`, `@low`, `@high` and `@count`, and `scan` takes `@types` too. */
export interface RangeSql {
  forwards: string;
  backwards: string;
  /** Gives a `PlainEntry`, with 0 for `packed` where the event is not plain. */
  scan: string;
  /**
   * The same as one text, with the number of events in it. It takes no `@count`. An event that is not packed has only
   * its position and, in place of a revision, its bytes: -1 where it is not plain.
   */
  joined?: string;
}

const IS_WANTED = "(@types IS NULL OR e.type IN (SELECT value FROM json_each(@types)))";

function joinedSql(range: string, flags: string): string {
  const [separator, rest] = [`'${SEPARATOR}'`, `'${SEPARATOR.repeat(JOINED_FIELDS - 3)}'`];
  const packed = `concat_ws(${separator}, e.position, s.name, e.revision, e.type, e.id, e.created, ${flags}, e.metadata, e.data)`;
  const unpacked = `concat(e.position, ${separator}, ${separator}, iif(${IS_PLAIN}, ${BYTES}, -1), ${rest})`;
  return `SELECT count(*), group_concat(iif(${IS_PLAIN} AND ${IS_WANTED}, ${packed}, ${unpacked}), ${separator}) ${range}`;
}

function rangeSql(cursor: string, from: string, kind: "log" | "category" | "links"): RangeSql {
  const range = `FROM ${from} ${cursor} BETWEEN @low AND @high`;
  const ordered = `${range} ORDER BY ${cursor}`;
  const packed = `json_array(s.name, e.revision, e.type, e.id, e.created, e.is_json,
    CAST(e.data AS TEXT), CAST(e.metadata AS TEXT), ${kind === "category" ? "e.position" : "''"})`;
  return {
    forwards: `SELECT ${COLUMNS}, ${cursor} ${ordered} LIMIT @count`,
    backwards: `SELECT ${COLUMNS}, ${cursor} ${ordered} DESC LIMIT @count`,
    scan: `SELECT ${cursor}, e.position, ${BYTES}, CASE WHEN NOT (${kind === "links" ? "FALSE" : IS_PLAIN}) THEN 0
      WHEN ${IS_WANTED} THEN ${packed} END ${ordered} LIMIT @count`,
    joined: kind === "links" ? undefined : joinedSql(range, `e.is_json + ${kind === "category" ? IS_IN_CATEGORY : 0}`),
  };
}

const ENTRIES = `entries i CROSS JOIN ${EVENTS} WHERE e.position = i.position AND i.stream = @stream AND`;

export const RANGE_SQL = {
  log: rangeSql("e.position", `${EVENTS} WHERE`, "log"),
  stream: rangeSql("e.revision", `${EVENTS} WHERE e.stream = @stream AND`, "log"),
  category: rangeSql("i.revision", ENTRIES, "category"),
  otherIndex: rangeSql("i.revision", ENTRIES, "links"),
};

/** A row of `scan`. */
export type ScanRow = PlainEntry | [cursor: number, position: number, bytes: number, isNotPlain: 0];

const BY_POSITION = `SELECT ${COLUMNS}, ? FROM ${EVENTS} WHERE e.position = ?`;

export function tupleOfEntry(db: Database, [cursor, position]: ScanRow): EventTuple {
  return db.tuple<EventTuple>(BY_POSITION, cursor, position) as EventTuple;
}

const BY_ADDRESS = `SELECT ${COLUMNS}, e.revision FROM ${EVENTS} WHERE s.name = ? AND e.revision = ?`;

/** The stored event, hidden or not. */
export function tupleAt(db: Database, stream: string, revision: number): EventTuple | undefined {
  return db.tuple<EventTuple>(BY_ADDRESS, stream, revision);
}

/** The latest that a `Date` can hold, in milliseconds. */
const MAX_TIME = 8.64e15;

export function eventOf(tuple: EventTuple): RecordedEvent {
  const [stream, revision, position, id, type, created, isJson, data, metadata] = tuple;
  // SQLite does not check a row that it reads, so a damaged one may have any value in any column.
  const hasTexts = typeof id === "string" && typeof type === "string";
  const hasNumbers = Number.isInteger(revision) && Number.isInteger(created) && Math.abs(created) <= MAX_TIME;
  if (!hasTexts || !hasNumbers || !ArrayBuffer.isView(data) || !ArrayBuffer.isView(metadata)) {
    throw new Sqlite.SqliteError(`The event at position ${position} is malformed.`, "SQLITE_CORRUPT");
  }
  return { stream, revision, position, id, type, created, isJson: isJson === 1, data, metadata };
}

/** Equal ids have equal keys. Both ends count, since some ids start with a time and others end in a counter. */
export function idKeyOf(id: string): number {
  return Number.parseInt(id.slice(0, 8), 16) ^ Number.parseInt(id.slice(28), 16);
}
