import type { PageOptions } from "../../model/paging.ts";
import { type RecordedEvent, recordOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { type OrderedName, recentCursor } from "../../model/streams/ordered-search.ts";
import { ALL, categoryOf, isMetadataStream, isSystemStream } from "../../model/streams/stream-names.ts";
import type { ListStreamsOptions, Streams } from "../../model/streams/streams.ts";
import { readLastEvents } from "./last-events.ts";
import { SortedNames } from "./sorted-names.ts";

/** Each page has to arrive within the deadline of one call, also from a busy server. */
const PAGE_EVENTS = 1_000;
/** Catching up may always read this many pages, and as many as it would take to read the known range again. */
const MIN_CATCH_UP_PAGES = 3;

export interface LastWrite extends OrderedName {
  position: number;
  created: number;
}

/** Names with the latest event that is known of each, from the latest to the earliest. */
export class RecentNames {
  private readonly byName = new Map<string, LastWrite>();
  private readonly sorted = new SortedNames<LastWrite>();

  get(name: string): LastWrite | undefined {
    return this.byName.get(name);
  }

  note(name: string, { position, created }: RecordedEvent): void {
    const known = this.byName.get(name);
    if (known && known.position >= position) return;
    if (known) this.sorted.remove(known);
    // The name is part of the cursor because the events of an old client's explicit transaction share a position.
    const entry = { name, cursor: `${recentCursor(position)}:${name}`, position, created };
    this.byName.set(name, entry);
    this.sorted.add(entry);
  }

  page(page: PageOptions): LastWrite[] {
    return this.sorted.page(page);
  }
}

/** The last writes in one unbroken range at the end of a server's log, and of older streams that were looked up. */
export class LastWrites {
  readonly streams = new RecentNames();
  readonly categories: Record<NonNullable<ListStreamsOptions["scope"]>, RecentNames> = {
    user: new RecentNames(),
    system: new RecentNames(),
    both: new RecentNames(),
  };
  readonly tombstoned = new Set<string>();
  /** Whether the range reaches back to the start of the log. */
  hasStart = false;
  private readonly lookedUp = new Set<string>();
  private oldest?: number;
  private newest?: number;
  private pagesRead = 0;

  constructor(private readonly log: Pick<Streams, "read">) {}

  /** The cursors before this lie in the range, so no name is missing among them. */
  get rangeEnd(): string {
    return this.oldest === undefined ? "" : recentCursor(this.oldest - 1);
  }

  isKnown(stream: string): boolean {
    return this.streams.get(stream) !== undefined || this.lookedUp.has(stream) || this.tombstoned.has(stream);
  }

  /** Extends the range to the end of the log. False if the log has grown so much that a new range is quicker. */
  async catchUp(): Promise<boolean> {
    if (this.newest === undefined) return false;
    for (let pagesLeft = Math.max(MIN_CATCH_UP_PAGES, this.pagesRead); pagesLeft > 0; pagesLeft--) {
      if ((await this.readPage(this.newest, false)).atEnd) return true;
    }
    return false;
  }

  /** Extends the range by a page, and gives the number of events in it. */
  async readOlder(): Promise<number> {
    const { count, atEnd } = await this.readPage(this.oldest, true);
    this.pagesRead += 1;
    this.hasStart ||= atEnd;
    return count;
  }

  async lookUp(streams: string[]): Promise<void> {
    for await (const [stream, last] of readLastEvents(this.log, streams)) {
      if (typeof last !== "string") this.note(last);
      this.lookedUp.add(stream);
    }
  }

  private async readPage(from: number | undefined, backwards: boolean): Promise<{ count: number; atEnd: boolean }> {
    const { events, atEnd } = await this.log.read(ALL, { from, exclusive: true, backwards, count: PAGE_EVENTS });
    for (const event of events.map(recordOf)) {
      this.oldest = Math.min(this.oldest ?? event.position, event.position);
      this.newest = Math.max(this.newest ?? event.position, event.position);
      this.note(event);
    }
    return { count: events.length, atEnd };
  }

  private note(event: RecordedEvent): void {
    const { stream } = event;
    if (event.type === TOMBSTONE_TYPE) this.tombstoned.add(stream);
    if (event.type === TOMBSTONE_TYPE || isMetadataStream(stream)) return;
    this.streams.note(stream, event);
    for (const scope of [isSystemStream(stream) ? "system" : "user", "both"] as const) {
      this.categories[scope].note(categoryOf(stream) ?? "", event);
    }
  }
}
