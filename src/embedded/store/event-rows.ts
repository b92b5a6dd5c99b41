import type { RecordedEvent } from "../../model/events.ts";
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

const COLUMNS = `s.name, e.revision, e.position, e.id, e.type, e.created, e.is_json, e.data, e.metadata,
  s.truncate_before OR s.max_count OR s.max_age OR s.tombstoned`;
const EVENTS = "events e JOIN streams s ON s.id = e.stream";

function bothWays(sql: string): Record<"forwards" | "backwards", string> {
  return { forwards: `${sql} ASC LIMIT ?`, backwards: `${sql} DESC LIMIT ?` };
}

/** Each takes a stream's id (but for `log`), the lowest and highest cursor, and a count. */
export const RANGE_SQL = {
  log: bothWays(`SELECT ${COLUMNS}, e.position FROM ${EVENTS} WHERE e.position BETWEEN ? AND ? ORDER BY e.position`),
  stream: bothWays(
    `SELECT ${COLUMNS}, e.revision FROM ${EVENTS} WHERE e.stream = ? AND e.revision BETWEEN ? AND ? ORDER BY e.revision`,
  ),
  index: bothWays(
    `SELECT ${COLUMNS}, i.revision FROM entries i CROSS JOIN ${EVENTS}
     WHERE e.position = i.position AND i.stream = ? AND i.revision BETWEEN ? AND ? ORDER BY i.revision`,
  ),
};

const BY_ADDRESS = `SELECT ${COLUMNS}, e.revision FROM ${EVENTS} WHERE s.name = ? AND e.revision = ?`;

/** The stored event, hidden or not. */
export function tupleAt(db: Database, stream: string, revision: number): EventTuple | undefined {
  const [tuple] = db.tuples<EventTuple>(BY_ADDRESS, stream, revision);
  return tuple;
}

export function eventOf(tuple: EventTuple): RecordedEvent {
  const [stream, revision, position, id, type, created, isJson, data, metadata] = tuple;
  return { stream, revision, position, id, type, created, isJson: isJson === 1, data, metadata };
}

const PAGE_BYTES = 4 * 1024 * 1024;

/** Counts the bytes of a page, so that a page of large events is cut short. */
export class PageBudget {
  private bytes = 0;

  /** False once the page is full. */
  add(event: RecordedEvent): boolean {
    this.bytes += event.data.length + event.metadata.length;
    return this.bytes < PAGE_BYTES;
  }
}

/** Equal ids have equal keys. Both ends count, since some ids start with a time and others end in a counter. */
export function idKeyOf(id: string): number {
  return Number.parseInt(id.slice(0, 8), 16) ^ Number.parseInt(id.slice(28), 16);
}
