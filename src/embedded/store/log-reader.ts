import { streamNotFoundError } from "../../model/backend-errors.ts";
import type { PlainEntry } from "../../model/projections/packed-event.ts";
import { indexingProjectionOf } from "../../model/projections/stale-index.ts";
import {
  END_OF_STREAM,
  LINK_TYPE,
  linkTargetOf,
  PageBudget,
  type ReadEvent,
  type RecordedEvent,
} from "../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, describedStreamOf, isIndexStream } from "../../model/streams/stream-names.ts";
import type { EventPage, ReadOptions, ScanOptions, ScanPage } from "../../model/streams/streams.ts";
import type { Database } from "./database.ts";
import {
  type EventTuple,
  eventOf,
  RANGE_SQL,
  type RangeSql,
  readTupleOfScanRow,
  type ScanRow,
  tupleAt,
} from "./event-rows.ts";
import { createIndexLink, linksToTarget } from "./index-links.ts";
import { indexRow } from "./index-rows.ts";
import { readJoinedRows } from "./joined-rows.ts";
import {
  assertNotTombstoned,
  exists,
  findFirstRevision,
  findStream,
  firstVisible,
  headOf,
  type StreamRow,
} from "./stream-rows.ts";

/** Adjusts which events a reader sees. */
export interface Visibility {
  /**
   * Events past this position are visible even if their stream hides them. A subscriber must receive every event that
   * arrives while it is subscribed, and `$maxCount` or a delete could otherwise hide one before it is read.
   */
  liveAfter?: number;
  /** The last position that any index shows. It is set when this process runs no system projections. */
  indexesFrozenAt?: number;
}

/** An inclusive range of revisions or, for `$all`, of positions. */
export interface CursorRange {
  low: number;
  high: number;
}

/** The SQL, range and row conversion with which one stream is read. */
interface ReadPlan extends CursorRange {
  sql: RangeSql;
  stream?: number;
  toReadEvent(tuple: EventTuple): ReadEvent;
}

/**
 * Reads streams, index streams and `$all`, applying retention and resolving links. It caches visibility, so an instance
 * must be used within one snapshot.
 */
export class LogReader {
  private readonly firstVisibleByStream = new Map<string, number>();

  constructor(
    private readonly db: Database,
    private readonly view: Visibility = {},
  ) {}

  /** Reads a page. Throws if the stream is missing or deleted. */
  read(name: string, options: ReadOptions): EventPage {
    if (name !== ALL) this.requireStream(name);
    return this.readOrEmpty(name, options);
  }

  /** Like `read`, but returns an empty page if the stream is missing or deleted. */
  readOrEmpty(name: string, { from, exclusive, backwards, count, resolveLinks = false }: ReadOptions): EventPage {
    const head = headOf(this.db);
    let { sql, stream, toReadEvent, low, high } = this.planRead(name, head, resolveLinks, false);
    if (from !== undefined && backwards) high = Math.min(high, exclusive ? from - 1 : from);
    else if (from !== undefined) low = Math.max(low, exclusive ? from + 1 : from);
    const events: ReadEvent[] = [];
    if (low > high) return { events, atEnd: true, head };
    const budget = new PageBudget();
    const range = { stream, low, high, count: Math.min(count, high - low + 1) };
    let cursor: number | undefined;
    for (const tuple of this.db.eachTuple<EventTuple>(backwards ? sql.backwards : sql.forwards, range)) {
      const read = toReadEvent(tuple);
      events.push(read);
      cursor = tuple[10];
      if (!budget.add(read)) break;
    }
    return { events, atEnd: cursor === (backwards ? low : high), head };
  }

  /** Reads a page for a projection, leaving plain events in the form in which SQLite packed them. */
  scan(name: string, { from, count, types, resolveLinks, pastFrozen, mayJoin }: ScanOptions): ScanPage {
    const head = headOf(this.db);
    const { sql, stream, toReadEvent, low, high } = this.planRead(name, head, resolveLinks, pastFrozen);
    const range = { stream, low: Math.max(low, from), high, count, types: types && JSON.stringify(types) };
    const entries: ScanPage["entries"] = [];
    if (range.low > high) return { entries, atEnd: true, head };
    const budget = new PageBudget();
    let cursor: number | undefined;
    const joined = mayJoin && sql.joined ? readJoinedRows(this.db, sql.joined, range) : undefined;
    for (const row of joined ?? this.db.tuples<ScanRow>(sql.scan, range)) {
      const read = row[3] === 0 ? toReadEvent(readTupleOfScanRow(this.db, row)) : undefined;
      entries.push(read ?? (row as PlainEntry));
      cursor = row[0];
      if (read && !budget.add(read)) break;
    }
    return { entries, atEnd: cursor === high, head };
  }

  /** Returns the stream's row. Throws if the stream is missing or deleted. */
  requireStream(name: string): StreamRow {
    const stream = findStream(this.db, name);
    assertNotTombstoned(name, describedStreamOf(name) === name ? stream : findStream(this.db, describedStreamOf(name)));
    if (!stream || !exists(stream) || this.lastVisibleRevision(stream, false) < 0) throw streamNotFoundError(name);
    return stream;
  }

  /** The revisions that a read sees. The range is empty if `low` is greater than `high`. */
  rangeOf(stream: StreamRow, pastFrozen = false): CursorRange {
    const { liveAfter } = this.view;
    let low = firstVisible(this.db, stream);
    if (liveAfter !== undefined && low > stream.first) {
      const firstLive = findFirstRevision(this.db, stream, stream.first, ({ position }) => position > liveAfter);
      low = Math.min(low, firstLive);
    }
    return { low, high: this.lastVisibleRevision(stream, pastFrozen) };
  }

  /** The stream's last revision. Unless `pastFrozen` is set, an index stream ends where its projection was stopped. */
  private lastVisibleRevision(stream: StreamRow, pastFrozen: boolean): number {
    const index = pastFrozen ? undefined : indexingProjectionOf(stream.name);
    const frozenAt = index && (indexRow(this.db, index).frozenAt ?? this.view.indexesFrozenAt);
    if (frozenAt === undefined) return stream.last;
    return findFirstRevision(this.db, stream, stream.first, ({ position }) => position > frozenAt) - 1;
  }

  private planRead(name: string, head: number, resolveLinks: boolean, pastFrozen: boolean): ReadPlan {
    const logPlan = { sql: RANGE_SQL.log, toReadEvent: (tuple: EventTuple) => this.toLogEvent(tuple, resolveLinks) };
    const stream = name === ALL ? undefined : findStream(this.db, name);
    if (!stream) return { ...logPlan, low: 1, high: name === ALL ? head : 0 };
    const range = { ...this.rangeOf(stream, pastFrozen), stream: stream.id };
    if (!isIndexStream(name)) {
      return {
        ...range,
        sql: RANGE_SQL.stream,
        toReadEvent: (tuple) => this.resolveIfLink(eventOf(tuple), resolveLinks),
      };
    }
    const sql = name.startsWith(CATEGORY_PREFIX) && resolveLinks ? RANGE_SQL.category : RANGE_SQL.otherIndex;
    return { ...range, sql, toReadEvent: (tuple) => this.toIndexEvent(stream, tuple, resolveLinks) };
  }

  private toLogEvent(tuple: EventTuple, resolveLinks: boolean): ReadEvent {
    const read = this.resolveIfLink(eventOf(tuple), resolveLinks);
    return this.isVisible(tuple) ? read : { ...read, removed: true };
  }

  private toIndexEvent(index: StreamRow, tuple: EventTuple, resolveLinks: boolean): ReadEvent {
    const event = eventOf(tuple);
    const link = createIndexLink(index, tuple[10], event);
    let read: ReadEvent;
    if (!resolveLinks || link.type !== LINK_TYPE) read = { event: link };
    else if (linksToTarget(index, event)) read = this.resolveIfLink(link, resolveLinks);
    else read = this.isVisible(tuple) ? { event, link } : { link };
    if (index.name.startsWith(CATEGORY_PREFIX)) read.origin = describedStreamOf(event.stream);
    return read;
  }

  private resolveIfLink(event: RecordedEvent, resolveLinks: boolean): ReadEvent {
    const target = resolveLinks ? linkTargetOf(event) : undefined;
    if (!target) return { event };
    if (isIndexStream(target.stream)) {
      const [entry] = this.readOrEmpty(target.stream, { from: target.revision, count: 1 }).events;
      return { event: entry?.event?.revision === target.revision ? entry.event : undefined, link: event };
    }
    const tuple = tupleAt(this.db, target.stream, target.revision);
    return tuple && this.isVisible(tuple) ? { event: eventOf(tuple), link: event } : { link: event };
  }

  private isVisible(tuple: EventTuple): boolean {
    const isRestricted = tuple[9];
    if (!isRestricted) return true;
    const [name, revision, position] = tuple;
    if (revision === END_OF_STREAM) return false;
    if (position > (this.view.liveAfter ?? Number.POSITIVE_INFINITY)) return true;
    let first = this.firstVisibleByStream.get(name);
    if (first === undefined) {
      first = firstVisible(this.db, findStream(this.db, name) as StreamRow);
      this.firstVisibleByStream.set(name, first);
    }
    return revision >= first;
  }
}
