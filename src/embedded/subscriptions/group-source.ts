// Reads and counts the events of the stream that a group subscribes to.

import { streamTombstonedError } from "../../model/backend-errors.ts";
import { type EstuiError, hasCode } from "../../model/errors.ts";
import { cursorOf, type ReadEvent, type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { filterOf, recordFilterOf } from "../../model/streams/subscription-filter.ts";
import type { SubscriptionDefinition } from "../../model/subscriptions/config-event.ts";
import { SUBSCRIPTION_STREAM_PREFIX } from "../../model/subscriptions/subscription-id.ts";
import type { Database } from "../store/database.ts";
import { LogReader, type Visibility } from "../store/log-reader.ts";
import { findFirstRevision, findStream, headOf, STREAM_COLUMNS, type StreamRow } from "../store/stream-rows.ts";

const MAX_PAGE_SIZE = 500;

/** The lag of a group with a filter is unknown while more events than this are unread. */
export const MAX_COUNTED_EVENTS = 20_000;

const ALL_GROUPS_PREFIX = `${SUBSCRIPTION_STREAM_PREFIX}${ALL}::`;

/** A group on `$all` ignores the checkpoints and parked messages of such groups, or it would feed itself forever. */
function isHiddenFromAll(stream: string): boolean {
  return stream.startsWith(ALL_GROUPS_PREFIX) && (stream.endsWith("-checkpoint") || stream.endsWith("-parked"));
}

/** Receives the events of a page in order. */
export interface SourceSink {
  add(read: ReadEvent, cursor: number): void;
  passOver(cursor: number, count: number): void;
}

export class GroupSource {
  /** Whether the last read reached the end. */
  isAtEnd = false;
  /** Why no more events will come: the stream is tombstoned, or the filter cannot be used. */
  fault?: EstuiError;
  /** The head of the log when the group was last at the end. See `Visibility.liveAfter`. */
  private liveAfter?: number;
  private filter?: (events: ReadEvent[]) => ReadEvent[];

  /** `cursor` is the revision or position of the last event that was read. */
  constructor(
    private readonly db: Database,
    private readonly view: Visibility,
    private readonly group: SubscriptionDefinition,
    public cursor: number,
  ) {}

  /** Reads one page, and passes at most `room` of its events to `sink.add`. Call it in a snapshot. */
  readPage(room: number, sink: SourceSink): void {
    if (this.fault) return;
    const { db, group } = this;
    const { stream } = group;
    const count = group.filter ? MAX_PAGE_SIZE : Math.min(room, MAX_PAGE_SIZE);
    const options = { from: this.cursor, exclusive: true, count, resolveLinks: group.config.resolveLinkTos };
    const page = new LogReader(db, { ...this.view, liveAfter: this.liveAfter }).readOrEmpty(stream, options);
    if (page.events.length === 0 && findStream(db, stream)?.tombstoned) this.fault = streamTombstonedError(stream);
    const matching = this.selectMatching(page.events);
    if (this.fault) return;
    let added = 0;
    for (const read of page.events) {
      const isMatch = read === matching[added];
      if (isMatch && added === room) break;
      this.cursor = cursorOf(stream, read);
      if (isMatch) sink.add(matching[added++] as ReadEvent, this.cursor);
      else sink.passOver(this.cursor, Number(!isHiddenFromAll(recordOf(read).stream)));
    }
    this.isAtEnd = (page.atEnd || page.events.length === 0) && added === matching.length;
    if (this.isAtEnd) this.liveAfter = page.head;
    else if (added === room) this.liveAfter = undefined;
  }

  private selectMatching(events: ReadEvent[]): ReadEvent[] {
    const { stream, filter } = this.group;
    if (stream !== ALL || events.length === 0) return events;
    const visible = events.filter((read) => !isHiddenFromAll(recordOf(read).stream));
    try {
      this.filter ??= filter && filterOf(filter);
      return this.filter?.(visible) ?? visible;
    } catch (error) {
      // Trying a slow expression again would block every other group each time.
      if (!hasCode(error, "invalid")) throw error;
      this.fault = error;
      return [];
    }
  }
}

function countHiddenFromAll(db: Database, cursor: number): number {
  const streams = db.rows<StreamRow>(`SELECT ${STREAM_COLUMNS} FROM streams WHERE name GLOB '${ALL_GROUPS_PREFIX}*'`);
  const countAfterCursor = (stream: StreamRow): number =>
    stream.last + 1 - findFirstRevision(db, stream, stream.first, ({ position }) => position > cursor);
  return streams.reduce((sum, stream) => sum + (isHiddenFromAll(stream.name) ? countAfterCursor(stream) : 0), 0);
}

/** Counts the events after `cursor` that the group would deliver. Returns null if that would take too long. */
export function countUnread(
  db: Database,
  view: Visibility,
  { stream, filter }: SubscriptionDefinition,
  cursor: number,
): number | null {
  if (stream !== ALL) {
    const row = findStream(db, stream);
    const { low, high } = row ? new LogReader(db, view).rangeOf(row) : { low: 0, high: -1 };
    return Math.max(0, high + 1 - Math.max(low, cursor + 1));
  }
  const unread = headOf(db) - Math.max(0, cursor);
  if (unread <= 0) return 0;
  if (!filter) return unread - countHiddenFromAll(db, cursor);
  if (unread > MAX_COUNTED_EVENTS) return null;
  const kinds = db.rows<Pick<RecordedEvent, "stream" | "type"> & { count: number }>(
    `SELECT s.name AS stream, e.type, count(*) AS count FROM events e CROSS JOIN streams s ON s.id = e.stream
     WHERE e.position > ? GROUP BY +e.stream, e.type`,
    cursor,
  );
  try {
    const visible = kinds.filter((kind) => !isHiddenFromAll(kind.stream));
    return recordFilterOf(
      filter,
      (kind: (typeof kinds)[number]) => kind,
    )(visible).reduce((sum, { count }) => sum + count, 0);
  } catch (error) {
    if (hasCode(error, "invalid")) return null;
    throw error;
  }
}
