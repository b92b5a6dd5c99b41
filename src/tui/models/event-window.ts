import type { EventPage } from "../../model/backend.ts";
import { cursorOf, type ReadEvent, recordOf } from "../../model/events.ts";
import { isSystemStream } from "../../model/stream-names.ts";
import { matcherOf } from "../../ops/event-filter.ts";
import { KeyedList } from "../widgets/keyed-list.ts";
import { type EventRow, rowOf } from "./event-row.ts";

export const MOST_ROWS = 1_000;

/** A gapless stretch of a stream that can grow at either end, and sheds rows at the other to stay small. */
export class EventWindow {
  readonly list = new KeyedList<EventRow>(({ cursor }) => cursor);
  /** The cursors of the first and last event that were looked at, which a filter may have left out. */
  oldest?: number;
  newest?: number;
  atStart = false;
  examined = 0;
  matched = 0;
  private readonly mentions: (read: ReadEvent) => boolean;

  constructor(
    private readonly stream: string,
    filter: string,
    private readonly hidesSystem = false,
  ) {
    const [text, inContent] = [filter.toLowerCase(), matcherOf({ text: filter })];
    this.mentions = (read) => inContent(read) || (read.event ?? recordOf(read)).stream.toLowerCase().includes(text);
  }

  /** Takes a page that was read backwards. */
  addOlder({ events, atEnd }: EventPage): void {
    const [first, last] = [events[0], events.at(-1)];
    if (first) this.newest ??= cursorOf(this.stream, first);
    if (last) this.oldest = cursorOf(this.stream, last);
    this.atStart = atEnd;
    const rows = [...this.rowsOf(events).reverse(), ...this.list.rows];
    if (rows.length > MOST_ROWS) this.newest = rows[MOST_ROWS - 1]?.cursor;
    this.list.setRows(rows.slice(0, MOST_ROWS), rows.length);
  }

  addNewer({ events }: EventPage): void {
    const [first, last] = [events[0], events.at(-1)];
    if (first) this.oldest ??= cursorOf(this.stream, first);
    if (last) this.newest = cursorOf(this.stream, last);
    const rows = [...this.list.rows, ...this.rowsOf(events)];
    if (rows.length > MOST_ROWS) {
      this.oldest = rows.at(-MOST_ROWS)?.cursor;
      this.atStart = false;
    }
    this.list.setRows(rows.slice(-MOST_ROWS), 0);
  }

  /** Forgets the events that the stream no longer shows, and gives whether there were any. */
  dropBefore(first: number): boolean {
    if (this.oldest === undefined || this.oldest >= first) return false;
    this.oldest = first;
    this.atStart = true;
    this.list.setRows(
      this.list.rows.filter(({ cursor }) => cursor >= first),
      0,
    );
    return true;
  }

  private rowsOf(events: EventPage["events"]): EventRow[] {
    this.examined += events.length;
    const rows = events
      .filter((read) => !(this.hidesSystem && isSystemStream(recordOf(read).stream)))
      .filter(this.mentions)
      .map((read) => rowOf(this.stream, read));
    this.matched += rows.length;
    return rows;
  }
}
