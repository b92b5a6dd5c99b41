import type { EventPage, ReadOptions } from "../../model/backend.ts";
import { END_OF_STREAM, LINK_TYPE, linkTargetOf, type ReadEvent, type RecordedEvent } from "../../model/events.ts";
import { ALL, CATEGORY_PREFIX, isIndexStream, subjectOf } from "../../model/stream-names.ts";
import type { Database } from "./database.ts";
import { type EventTuple, eventOf, PageBudget, RANGE_SQL, tupleAt } from "./event-rows.ts";
import { indexLink, isListedByTarget } from "./index-links.ts";
import { indexRow } from "./index-rows.ts";
import { indexProviding } from "./index-rules.ts";
import {
  exists,
  findStream,
  firstRevision,
  firstVisible,
  headOf,
  refuseTombstoned,
  type StreamRow,
  streamNotFound,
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

/** Reads within one snapshot. */
export class LogReader {
  private readonly firstVisibleOf = new Map<string, number>();

  constructor(
    private readonly db: Database,
    private readonly view: View = {},
  ) {}

  /** A missing or deleted stream is an error. */
  read(name: string, options: ReadOptions): EventPage {
    if (name !== ALL) this.existing(name, options.pastFrozen);
    return this.readAny(name, options);
  }

  /** A missing or deleted stream is empty. */
  readAny(name: string, options: ReadOptions): EventPage {
    const head = headOf(this.db);
    if (name === ALL) {
      const events = (tuple: EventTuple): ReadEvent => this.inLog(tuple, options);
      return { ...this.page(RANGE_SQL.log, [], { low: 1, high: head }, options, events), head };
    }
    const stream = findStream(this.db, name);
    if (!stream) return { events: [], atEnd: true, head };
    const range = this.rangeOf(stream, options.pastFrozen);
    const page = isIndexStream(name)
      ? this.page(RANGE_SQL.index, [stream.id], range, options, (tuple) => this.inIndex(stream, tuple, options))
      : this.page(RANGE_SQL.stream, [stream.id], range, options, (tuple) => this.resolved(eventOf(tuple), options));
    return { ...page, head };
  }

  existing(name: string, pastFrozen = false): StreamRow {
    const stream = findStream(this.db, name);
    refuseTombstoned(name, subjectOf(name) === name ? stream : findStream(this.db, subjectOf(name)));
    if (!stream || !exists(stream) || this.lastOf(stream, pastFrozen) < 0) throw streamNotFound(name);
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
    const index = pastFrozen || !isIndexStream(stream.name) ? undefined : indexProviding(stream.name);
    const frozenAt = index && (indexRow(this.db, index).frozenAt ?? this.view.indexesFrozenAt);
    if (frozenAt === undefined) return stream.last;
    return firstRevision(this.db, stream, stream.first, ({ position }) => position > frozenAt) - 1;
  }

  private page(
    sql: typeof RANGE_SQL.log,
    scope: number[],
    { low, high }: Range,
    { from, exclusive, backwards, count }: ReadOptions,
    readOf: (tuple: EventTuple) => ReadEvent,
  ): EventPage {
    if (from !== undefined && backwards) high = Math.min(high, exclusive ? from - 1 : from);
    else if (from !== undefined) low = Math.max(low, exclusive ? from + 1 : from);
    const events: ReadEvent[] = [];
    if (low > high) return { events, atEnd: true };
    const budget = new PageBudget();
    let cursor: number | undefined;
    const limit = Math.min(count, high - low + 1);
    for (const tuple of this.db.tuples<EventTuple>(
      backwards ? sql.backwards : sql.forwards,
      ...scope,
      low,
      high,
      limit,
    )) {
      const read = readOf(tuple);
      events.push(read);
      cursor = tuple[10];
      if (!budget.add(read.event ?? (read.link as RecordedEvent))) break;
    }
    return { events, atEnd: cursor === (backwards ? low : high) };
  }

  private inLog(tuple: EventTuple, options: ReadOptions): ReadEvent {
    const read = this.resolved(eventOf(tuple), options);
    return this.isVisible(tuple) ? read : { ...read, removed: true };
  }

  private inIndex(index: StreamRow, tuple: EventTuple, options: ReadOptions): ReadEvent {
    const event = eventOf(tuple);
    const link = indexLink(index, tuple[10], event);
    let read: ReadEvent;
    if (!options.resolveLinks || link.type !== LINK_TYPE) read = { event: link };
    else if (isListedByTarget(index, event)) read = this.resolved(link, options);
    else read = this.isVisible(tuple) ? { event, link } : { link };
    if (index.name.startsWith(CATEGORY_PREFIX)) read.origin = subjectOf(event.stream);
    return read;
  }

  private resolved(event: RecordedEvent, options: ReadOptions): ReadEvent {
    const target = options.resolveLinks ? linkTargetOf(event) : undefined;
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
