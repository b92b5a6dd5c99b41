import type { SearchPause } from "../../model/paging.ts";
import { cursorOf, type ExpectedRevision, type NewEvent } from "../../model/streams/events.ts";
import { readMetadata, writeMetadata } from "../../model/streams/stream-metadata.ts";
import { ALL, describedStreamOf } from "../../model/streams/stream-names.ts";
import type {
  AppendResult,
  CategorySummary,
  EventPage,
  ImportedEvent,
  ListCategoriesOptions,
  ListedFields,
  ListStreamsOptions,
  NameProgress,
  ReadOptions,
  ScanOptions,
  ScanPage,
  StreamInfo,
  StreamSummary,
  Streams,
  SubscribeOptions,
} from "../../model/streams/streams.ts";
import { filterOf } from "../../model/streams/subscription-filter.ts";
import { append, deleteStream } from "./append.ts";
import type { Database } from "./database.ts";
import { LogReader, type Visibility } from "./log-reader.ts";
import { writeLog } from "./log-writer.ts";
import { OrderIndex } from "./order-index.ts";
import { OrderedLists } from "./ordered-lists.ts";
import { listStreams, summariseStream } from "./stream-list.ts";
import { assertNotTombstoned, findPositionAndTime, findStream, headOf, totalsOf } from "./stream-rows.ts";
import { writeImportedEvents } from "./write-imported-events.ts";

const SUBSCRIPTION_PAGE_SIZE = 500;

/** Implements `Streams` on a store's SQLite database. */
export class StoreStreams implements Streams {
  private readonly orderedLists: OrderedLists;

  constructor(
    protected readonly db: Database,
    private readonly view: Visibility = {},
    private readonly orderIndex = new OrderIndex(db),
  ) {
    this.orderedLists = new OrderedLists(db, view, orderIndex);
  }

  async list(options: ListStreamsOptions): Promise<(StreamSummary & ListedFields)[]> {
    return options.order ? this.orderedLists.streams(options.order, options) : listStreams(this.db, this.view, options);
  }

  categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]> {
    return this.orderedLists.categories(options);
  }

  async readMoreNames(): Promise<NameProgress> {
    const { userStreams } = this.db.snapshot(() => totalsOf(this.db));
    return { read: userStreams, total: userStreams, isComplete: true };
  }

  async info(name: string): Promise<StreamInfo> {
    return this.withReader((reader) => {
      if (name === ALL) {
        const { head = 0, events } = reader.read(ALL, { backwards: true, count: 1 });
        return { stream: ALL, revision: head, events: head, lastWrite: events[0]?.event?.created };
      }
      const stream = reader.requireStream(name);
      const summary = summariseStream(reader, stream);
      return { ...summary, lastWrite: findPositionAndTime(this.db, stream, summary.revision)?.created };
    });
  }

  async read(name: string, options: ReadOptions): Promise<EventPage> {
    return this.withReader((reader) => reader.read(name, options));
  }

  async scan(name: string, options: ScanOptions): Promise<ScanPage> {
    return this.withReader((reader) => reader.scan(name, options));
  }

  async *subscribe(name: string, options: SubscribeOptions, signal: AbortSignal): AsyncIterable<EventPage> {
    const { db } = this;
    const view = { ...this.view, liveAfter: db.snapshot(() => headOf(db)) };
    const filter = options.filter && filterOf(options.filter);
    let from = options.after === "end" ? this.lastCursorOf(name) : options.after;
    for (let isLive = false; !signal.aborted && !db.isClosed; ) {
      const { version } = db.changes;
      const page = db.snapshot(() => {
        const read = { from, exclusive: true, count: SUBSCRIPTION_PAGE_SIZE, resolveLinks: options.resolveLinks };
        const next = new LogReader(db, view).readOrEmpty(name, read);
        if (next.events.length === 0) assertNotTombstoned(name, findStream(db, describedStreamOf(name)));
        return next;
      });
      const last = page.events.at(-1);
      if (last) from = cursorOf(name, last);
      if (last || !isLive) yield filter ? { ...page, events: filter(page.events), reached: from } : page;
      isLive ||= page.atEnd;
      // A long catch-up yields to the event loop between pages, so that it does not block other callers.
      await (page.atEnd ? db.changes.after(version, signal) : new Promise(setImmediate));
    }
  }

  append(name: string, events: NewEvent[], expected: ExpectedRevision = "any"): Promise<AppendResult> {
    return writeLog(this.db, (log) => append(log, name, events, expected));
  }

  import(events: ImportedEvent[]): Promise<number> {
    return this.orderIndex.trackImport(writeLog(this.db, (log) => writeImportedEvents(log, events)));
  }

  metadata(name: string): Promise<string | undefined> {
    return readMetadata(this, name);
  }

  setMetadata(name: string, metadata: string): Promise<void> {
    return writeMetadata(this, name, metadata);
  }

  delete(name: string, options: { hard?: boolean; expected?: ExpectedRevision } = {}): Promise<AppendResult> {
    return writeLog(this.db, (log) => deleteStream(log, name, options.hard ?? false, options.expected ?? "any"));
  }

  private lastCursorOf(name: string): number {
    return this.withReader((reader) => {
      if (name === ALL) return headOf(this.db);
      const stream = findStream(this.db, name);
      return stream ? reader.rangeOf(stream).high : -1;
    });
  }

  private withReader<Result>(read: (reader: LogReader) => Result): Result {
    return this.db.snapshot(() => read(new LogReader(this.db, this.view)));
  }
}
