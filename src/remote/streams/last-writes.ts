import type { PageOptions } from "../../model/paging.ts";
import { type RecordedEvent, recordOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { type OrderedName, recentCursor } from "../../model/streams/ordered-search.ts";
import { ALL, categoryOf, isMetadataStream, isSystemStream } from "../../model/streams/stream-names.ts";
import type { ListStreamsOptions, Streams } from "../../model/streams/streams.ts";
import { readLastEvents } from "./last-events.ts";
import { SortedNames } from "./sorted-names.ts";

/** Small enough that a page arrives within the timeout of one call, even from a busy server. */
const LOG_PAGE_SIZE = 1_000;
/** A catch-up may read this many pages, or as many as it took to read the known range if that is more. */
const MIN_CATCH_UP_PAGES = 3;

export interface LastWrite extends OrderedName {
  position: number;
  created: number;
}

/** Stream or category names with the latest known write to each, sorted from the latest to the earliest. */
export class RecentNames {
  private readonly byName = new Map<string, LastWrite>();
  private readonly sorted = new SortedNames<LastWrite>();

  get(name: string): LastWrite | undefined {
    return this.byName.get(name);
  }

  record(name: string, { position, created }: RecordedEvent): void {
    const known = this.byName.get(name);
    if (known && known.position >= position) return;
    if (known) this.sorted.remove(known);
    // The name is part of the cursor because the events of a legacy client's explicit transaction share a position.
    const entry = { name, cursor: `${recentCursor(position)}:${name}`, position, created };
    this.byName.set(name, entry);
    this.sorted.add(entry);
  }

  page(page: PageOptions): LastWrite[] {
    return this.sorted.page(page);
  }
}

/**
 * Tracks the last write to each stream and category in a contiguous range at the end of a server's log, and to older
 * streams that were looked up individually.
 */
export class LastWrites {
  readonly streams = new RecentNames();
  readonly categories: Record<NonNullable<ListStreamsOptions["scope"]>, RecentNames> = {
    user: new RecentNames(),
    system: new RecentNames(),
    both: new RecentNames(),
  };
  readonly tombstoned = new Set<string>();
  /** Whether the range reaches back to the start of the log. */
  hasReachedStart = false;
  private readonly lookedUp = new Set<string>();
  private oldestPosition?: number;
  private newestPosition?: number;
  private pagesRead = 0;

  constructor(private readonly log: Pick<Streams, "read">) {}

  /** The cursors before this one are within the range that has been read, so no name is missing among them. */
  get rangeEnd(): string {
    return this.oldestPosition === undefined ? "" : recentCursor(this.oldestPosition - 1);
  }

  isKnown(stream: string): boolean {
    return this.streams.get(stream) !== undefined || this.lookedUp.has(stream) || this.tombstoned.has(stream);
  }

  /**
   * Extends the range to the end of the log. Returns false if the range is empty, or the log has grown so much that
   * reading a new range is faster.
   */
  async catchUp(): Promise<boolean> {
    if (this.newestPosition === undefined) return false;
    for (let pagesLeft = Math.max(MIN_CATCH_UP_PAGES, this.pagesRead); pagesLeft > 0; pagesLeft--) {
      if ((await this.readPage(this.newestPosition, false)).atEnd) return true;
    }
    return false;
  }

  /** Extends the range backwards by a page, and returns the number of events in that page. */
  async readOlder(): Promise<number> {
    const { count, atEnd } = await this.readPage(this.oldestPosition, true);
    this.pagesRead += 1;
    this.hasReachedStart ||= atEnd;
    return count;
  }

  async lookUp(streams: string[]): Promise<void> {
    for await (const [stream, last] of readLastEvents(this.log, streams)) {
      if (typeof last !== "string") this.record(last);
      this.lookedUp.add(stream);
    }
  }

  private async readPage(from: number | undefined, backwards: boolean): Promise<{ count: number; atEnd: boolean }> {
    const { events, atEnd } = await this.log.read(ALL, { from, exclusive: true, backwards, count: LOG_PAGE_SIZE });
    for (const event of events.map(recordOf)) {
      this.oldestPosition = Math.min(this.oldestPosition ?? event.position, event.position);
      this.newestPosition = Math.max(this.newestPosition ?? event.position, event.position);
      this.record(event);
    }
    return { count: events.length, atEnd };
  }

  private record(event: RecordedEvent): void {
    const { stream } = event;
    if (event.type === TOMBSTONE_TYPE) this.tombstoned.add(stream);
    if (event.type === TOMBSTONE_TYPE || isMetadataStream(stream)) return;
    this.streams.record(stream, event);
    for (const scope of [isSystemStream(stream) ? "system" : "user", "both"] as const) {
      this.categories[scope].record(categoryOf(stream) ?? "", event);
    }
  }
}
