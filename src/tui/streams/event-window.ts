import { cursorOf, type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { isSystemStream } from "../../model/streams/stream-names.ts";
import type { EventPage } from "../../model/streams/streams.ts";
import { matcherOf } from "../../ops/streams/event-filter.ts";
import { type TailRow, toTailRow } from "./event-row.ts";

export const MAX_ROWS = 1_000;

/**
 * A contiguous range of a stream's events. It can grow at either end, and drops rows at the other end to stay bounded.
 */
export class EventWindow {
  rows: readonly TailRow[] = [];
  /** The cursors of the first and last events that were examined, even if the filter excluded them. */
  oldest?: number;
  newest?: number;
  atStart = false;
  examined = 0;
  matched = 0;
  private readonly matches: (read: ReadEvent) => boolean;

  constructor(
    private readonly stream: string,
    filter: string,
    private readonly hidesSystem = false,
  ) {
    const [text, inContent] = [filter.toLowerCase(), matcherOf({ text: filter })];
    this.matches = (read) => inContent(read) || (read.event ?? recordOf(read)).stream.toLowerCase().includes(text);
  }

  /**
   * Returns the index of the row with this cursor, or else of the next row. Without a cursor, returns the last index.
   */
  indexOf(cursor: number | undefined): number {
    const index = cursor === undefined ? -1 : this.rows.findIndex((row) => row.cursor >= cursor);
    return index >= 0 ? index : Math.max(0, this.rows.length - 1);
  }

  /** Adds a page that was read backwards. */
  addOlder({ events, atEnd }: EventPage): void {
    const [first, last] = [events[0], events.at(-1)];
    if (first) this.newest ??= cursorOf(this.stream, first);
    if (last) this.oldest = cursorOf(this.stream, last);
    this.atStart = atEnd;
    const rows = [...this.rowsOf(events).reverse(), ...this.rows];
    if (rows.length > MAX_ROWS) this.newest = rows[MAX_ROWS - 1]?.cursor;
    this.rows = rows.slice(0, MAX_ROWS);
  }

  addNewer({ events }: EventPage): void {
    const [first, last] = [events[0], events.at(-1)];
    if (first) this.oldest ??= cursorOf(this.stream, first);
    if (last) this.newest = cursorOf(this.stream, last);
    const rows = [...this.rows, ...this.rowsOf(events)];
    if (rows.length > MAX_ROWS) {
      this.oldest = rows.at(-MAX_ROWS)?.cursor;
      this.atStart = false;
    }
    this.rows = rows.slice(-MAX_ROWS);
  }

  /** Drops the events before revision `first`, which the stream no longer has. Returns whether there were any. */
  dropBefore(first: number): boolean {
    if (this.oldest === undefined || this.oldest >= first) return false;
    this.oldest = first;
    this.atStart = true;
    this.rows = this.rows.filter(({ cursor }) => cursor >= first);
    return true;
  }

  private rowsOf(events: EventPage["events"]): TailRow[] {
    this.examined += events.length;
    const rows = events
      .filter((read) => !(this.hidesSystem && isSystemStream(recordOf(read).stream)))
      .filter(this.matches)
      .map((read) => toTailRow(this.stream, read));
    this.matched += rows.length;
    return rows;
  }
}
