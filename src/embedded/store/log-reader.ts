import type { PlainEntry } from "../../model/projections/packed-event.ts";
import { indexerOf } from "../../model/projections/stale-index.ts";
import { streamNotFound } from "../../model/refusals.ts";
import {
  END_OF_STREAM,
  LINK_TYPE,
  linkTargetOf,
  PageBudget,
  type ReadEvent,
  type RecordedEvent,
} from "../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, isIndexStream, subjectOf } from "../../model/streams/stream-names.ts";
import type { EventPage, ReadOptions, ScanOptions, ScanPage } from "../../model/streams/streams.ts";
import type { Database } from "./database.ts";
import {
  type EventTuple,
  eventOf,
  RANGE_SQL,
  type RangeSql,
  type ScanRow,
  tupleAt,
  tupleOfEntry,
} from "./event-rows.ts";
import { indexLink, isListedByTarget } from "./index-links.ts";
import { indexRow } from "./index-rows.ts";
import { joinedRows } from "./joined-rows.ts";
import {
  exists,
  findStream,
  firstRevision,
  firstVisible,
  headOf,
  refuseTombstoned,
  type StreamRow,
} from "./stream-rows.ts";

export interface View {
  /**
   * Events past this position show even where their stream hides them. A follower is owed every event that arrives
   * while it follows, and `$maxCount` or a delete could otherwise hide one before it is read.
   */
  liveAfter?: number;
  /** With no system projection running in this process: the last position that any index shows. */
  indexesFrozenAt?: number;
}

export interface Range {
  low: number;
  high: number;
}

/** How to get at the events of one stream. */
interface Source extends Range {
  sql: RangeSql;
  stream?: number;
  readOf(tuple: EventTuple): ReadEvent;
}

/** Reads within one snapshot. */
export class LogReader {
  private readonly firstVisibleOf = new Map<string, number>();

  constructor(
    private readonly db: Database,
    private readonly view: View = {},
  ) {}

  /** A missing or deleted stream is an error. */
  read(name: string, options: ReadOptions): EventPage {
    if (name !== ALL) this.existing(name);
    return this.readAny(name, options);
  }

  /** A missing or deleted stream is empty. */
  readAny(name: string, { from, exclusive, backwards, count, resolveLinks = false }: ReadOptions): EventPage {
    const head = headOf(this.db);
    let { sql, stream, readOf, low, high } = this.sourceOf(name, head, resolveLinks, false);
    if (from !== undefined && backwards) high = Math.min(high, exclusive ? from - 1 : from);
    else if (from !== undefined) low = Math.max(low, exclusive ? from + 1 : from);
    const events: ReadEvent[] = [];
    if (low > high) return { events, atEnd: true, head };
    const budget = new PageBudget();
    const range = { stream, low, high, count: Math.min(count, high - low + 1) };
    let cursor: number | undefined;
    for (const tuple of this.db.eachTuple<EventTuple>(backwards ? sql.backwards : sql.forwards, range)) {
      const read = readOf(tuple);
      events.push(read);
      cursor = tuple[10];
      if (!budget.add(read)) break;
    }
    return { events, atEnd: cursor === (backwards ? low : high), head };
  }

  scan(name: string, { from, count, types, resolveLinks, pastFrozen, mayJoin }: ScanOptions): ScanPage {
    const head = headOf(this.db);
    const { sql, stream, readOf, low, high } = this.sourceOf(name, head, resolveLinks, pastFrozen);
    const range = { stream, low: Math.max(low, from), high, count, types: types && JSON.stringify(types) };
    const entries: ScanPage["entries"] = [];
    if (range.low > high) return { entries, atEnd: true, head };
    const budget = new PageBudget();
    let cursor: number | undefined;
    const joined = mayJoin && sql.joined ? joinedRows(this.db, sql.joined, range) : undefined;
    for (const row of joined ?? this.db.tuples<ScanRow>(sql.scan, range)) {
      const read = row[3] === 0 ? readOf(tupleOfEntry(this.db, row)) : undefined;
      entries.push(read ?? (row as PlainEntry));
      cursor = row[0];
      if (read && !budget.add(read)) break;
    }
    return { entries, atEnd: cursor === high, head };
  }

  existing(name: string): StreamRow {
    const stream = findStream(this.db, name);
    refuseTombstoned(name, subjectOf(name) === name ? stream : findStream(this.db, subjectOf(name)));
    if (!stream || !exists(stream) || this.lastOf(stream, false) < 0) throw streamNotFound(name);
    return stream;
  }

  /** The revisions that a read sees. None when `low` is past `high`. */
  rangeOf(stream: StreamRow, pastFrozen = false): Range {
    const { liveAfter } = this.view;
    let low = firstVisible(this.db, stream);
    if (liveAfter !== undefined && low > stream.first) {
      const firstLive = firstRevision(this.db, stream, stream.first, ({ position }) => position > liveAfter);
      low = Math.min(low, firstLive);
    }
    return { low, high: this.lastOf(stream, pastFrozen) };
  }

  private lastOf(stream: StreamRow, pastFrozen: boolean): number {
    const index = pastFrozen ? undefined : indexerOf(stream.name);
    const frozenAt = index && (indexRow(this.db, index).frozenAt ?? this.view.indexesFrozenAt);
    if (frozenAt === undefined) return stream.last;
    return firstRevision(this.db, stream, stream.first, ({ position }) => position > frozenAt) - 1;
  }

  private sourceOf(name: string, head: number, resolveLinks: boolean, pastFrozen: boolean): Source {
    const inLog = { sql: RANGE_SQL.log, readOf: (tuple: EventTuple) => this.inLog(tuple, resolveLinks) };
    const stream = name === ALL ? undefined : findStream(this.db, name);
    if (!stream) return { ...inLog, low: 1, high: name === ALL ? head : 0 };
    const range = { ...this.rangeOf(stream, pastFrozen), stream: stream.id };
    if (!isIndexStream(name)) {
      return { ...range, sql: RANGE_SQL.stream, readOf: (tuple) => this.resolved(eventOf(tuple), resolveLinks) };
    }
    const sql = name.startsWith(CATEGORY_PREFIX) && resolveLinks ? RANGE_SQL.category : RANGE_SQL.otherIndex;
    return { ...range, sql, readOf: (tuple) => this.inIndex(stream, tuple, resolveLinks) };
  }

  private inLog(tuple: EventTuple, resolveLinks: boolean): ReadEvent {
    const read = this.resolved(eventOf(tuple), resolveLinks);
    return this.isVisible(tuple) ? read : { ...read, removed: true };
  }

  private inIndex(index: StreamRow, tuple: EventTuple, resolveLinks: boolean): ReadEvent {
    const event = eventOf(tuple);
    const link = indexLink(index, tuple[10], event);
    let read: ReadEvent;
    if (!resolveLinks || link.type !== LINK_TYPE) read = { event: link };
    else if (isListedByTarget(index, event)) read = this.resolved(link, resolveLinks);
    else read = this.isVisible(tuple) ? { event, link } : { link };
    if (index.name.startsWith(CATEGORY_PREFIX)) read.origin = subjectOf(event.stream);
    return read;
  }

  private resolved(event: RecordedEvent, resolveLinks: boolean): ReadEvent {
    const target = resolveLinks ? linkTargetOf(event) : undefined;
    if (!target) return { event };
    if (isIndexStream(target.stream)) {
      const [entry] = this.readAny(target.stream, { from: target.revision, count: 1 }).events;
      return { event: entry?.event?.revision === target.revision ? entry.event : undefined, link: event };
    }
    const tuple = tupleAt(this.db, target.stream, target.revision);
    return tuple && this.isVisible(tuple) ? { event: eventOf(tuple), link: event } : { link: event };
  }

  private isVisible(tuple: EventTuple): boolean {
    if (!tuple[9]) return true;
    const [name, revision, position] = tuple;
    if (revision === END_OF_STREAM) return false;
    if (position > (this.view.liveAfter ?? Number.POSITIVE_INFINITY)) return true;
    let first = this.firstVisibleOf.get(name);
    if (first === undefined) {
      first = firstVisible(this.db, findStream(this.db, name) as StreamRow);
      this.firstVisibleOf.set(name, first);
    }
    return revision >= first;
  }
}
