import type { SearchPause } from "../../model/paging.ts";
import { cursorOf, type ExpectedRevision, type NewEvent } from "../../model/streams/events.ts";
import { readMetadata, writeMetadata } from "../../model/streams/stream-metadata.ts";
import { ALL, subjectOf } from "../../model/streams/stream-names.ts";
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
import { append, deleteStream, importEvents } from "./append.ts";
import type { Database } from "./database.ts";
import { LogReader, type View } from "./log-reader.ts";
import { writeLog } from "./log-writer.ts";
import { OrderIndex } from "./order-index.ts";
import { OrderedLists } from "./ordered-lists.ts";
import { listStreams, summaryOf } from "./stream-list.ts";
import { findStream, headOf, refuseTombstoned, stampOf, totalsOf } from "./stream-rows.ts";

const SUBSCRIPTION_PAGE = 500;

export class StoreStreams implements Streams {
  private readonly ordered: OrderedLists;

  constructor(
    protected readonly db: Database,
    private readonly view: View = {},
    private readonly orderIndex = new OrderIndex(db),
  ) {
    this.ordered = new OrderedLists(db, view, orderIndex);
  }

  async list(options: ListStreamsOptions): Promise<(StreamSummary & ListedFields)[]> {
    return options.order ? this.ordered.streams(options.order, options) : listStreams(this.db, this.view, options);
  }

  categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]> {
    return this.ordered.categories(options);
  }

  async readMoreNames(): Promise<NameProgress> {
    const { userStreams } = this.db.snapshot(() => totalsOf(this.db));
    return { read: userStreams, total: userStreams, isComplete: true };
  }

  async info(name: string): Promise<StreamInfo> {
    return this.reading((reader) => {
      if (name === ALL) {
        const { head = 0, events } = reader.read(ALL, { backwards: true, count: 1 });
        return { stream: ALL, revision: head, events: head, lastWrite: events[0]?.event?.created };
      }
      const stream = reader.existing(name);
      const summary = summaryOf(reader, stream);
      return { ...summary, lastWrite: stampOf(this.db, stream, summary.revision)?.created };
    });
  }

  async read(name: string, options: ReadOptions): Promise<EventPage> {
    return this.reading((reader) => reader.read(name, options));
  }

  async scan(name: string, options: ScanOptions): Promise<ScanPage> {
    return this.reading((reader) => reader.scan(name, options));
  }

  async *subscribe(name: string, options: SubscribeOptions, signal: AbortSignal): AsyncIterable<EventPage> {
    const { db } = this;
    const view = { ...this.view, liveAfter: db.snapshot(() => headOf(db)) };
    const filter = options.filter && filterOf(options.filter);
    let from = options.after === "end" ? this.endOf(name) : options.after;
    for (let isLive = false; !signal.aborted && !db.isClosed; ) {
      const { version } = db.changes;
      const page = db.snapshot(() => {
        const read = { from, exclusive: true, count: SUBSCRIPTION_PAGE, resolveLinks: options.resolveLinks };
        const next = new LogReader(db, view).readAny(name, read);
        if (next.events.length === 0) refuseTombstoned(name, findStream(db, subjectOf(name)));
        return next;
      });
      const last = page.events.at(-1);
      if (last) from = cursorOf(name, last);
      if (last || !isLive) yield filter ? { ...page, events: filter(page.events), reached: from } : page;
      isLive ||= page.atEnd;
      // A long catch-up gives way between pages, or it would hold up every other caller.
      await (page.atEnd ? db.changes.after(version, signal) : new Promise(setImmediate));
    }
  }

  append(name: string, events: NewEvent[], expected: ExpectedRevision = "any"): Promise<AppendResult> {
    return writeLog(this.db, (log) => append(log, name, events, expected));
  }

  import(events: ImportedEvent[]): Promise<number> {
    return this.orderIndex.duringImport(writeLog(this.db, (log) => importEvents(log, events)));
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

  private endOf(name: string): number {
    return this.reading((reader) => {
      if (name === ALL) return headOf(this.db);
      const stream = findStream(this.db, name);
      return stream ? reader.rangeOf(stream).high : -1;
    });
  }

  private reading<Result>(read: (reader: LogReader) => Result): Result {
    return this.db.snapshot(() => read(new LogReader(this.db, this.view)));
  }
}
