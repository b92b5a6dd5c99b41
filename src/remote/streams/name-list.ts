import { runUnpaced } from "../../model/async/call-pacing.ts";
import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { hasCode } from "../../model/errors.ts";
import type { FilteredPageOptions } from "../../model/paging.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { EventPage, NameProgress, Streams } from "../../model/streams/streams.ts";
import { countBefore } from "./sorted-names.ts";

/** Small enough that a page arrives within the timeout of one call, even from a busy server. */
const NAME_PAGE_SIZE = 500;

/** Revisions are consecutive, so the starts of the next pages are known, and they can be read at the same time. */
const MAX_CONCURRENT_PAGES = 20;

/** How many of the newest names are read unless more are requested. They take a server a few seconds to read. */
export const INITIAL_NAME_COUNT = 10_000;

/** `readMore` starts no further page after this long. */
const READ_MORE_BUDGET_MS = 150;
const READ_MORE_COUNT = 4 * NAME_PAGE_SIZE;

const BRIEF_UPDATE_BUDGET_MS = 400;

/** Returns a page of `names`, which must be sorted. It examines only the names from `after` to the end of the page. */
export function pageOfNames(names: string[], { after, backwards, count, filter = "" }: FilteredPageOptions): string[] {
  const text = filter.toLowerCase();
  const start = backwards
    ? countBefore(names, (name) => after === undefined || name < after) - 1
    : countBefore(names, (name) => after !== undefined && name <= after);
  const page: string[] = [];
  for (let index = start; index >= 0 && index < names.length && page.length < count; index += backwards ? -1 : 1) {
    const name = names[index] as string;
    if (name.toLowerCase().includes(text)) page.push(name);
  }
  return page;
}

/**
 * Collects the names that a server records in a stream, one in each event, such as the stream names in `$streams`. It
 * reads from the newest backwards, and each update reads only the events that it has not seen.
 */
export class NameList {
  /** The distinct names, in the order in which they were read. The array is append-only. */
  readonly found: string[] = [];
  private readonly names = new Set<string>();
  private sorted?: string[];
  private oldestRevision?: number;
  private newestRevision?: number;
  private hasReachedStart = false;
  private readonly reads = new OneAtATime();

  constructor(
    private readonly streams: Pick<Streams, "read">,
    private readonly stream: string,
    private readonly nameOf: (event: RecordedEvent) => string | undefined,
  ) {}

  /** Whether older names have been left unread. */
  get isPartial(): boolean {
    return this.oldestRevision !== undefined && !this.hasReachedStart;
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  async readSorted(isExhaustive: boolean): Promise<string[]> {
    await this.update(isExhaustive);
    this.sorted ??= this.found.toSorted();
    return this.sorted;
  }

  /**
   * Reads new names, and older ones up to `INITIAL_NAME_COUNT`, or all of them if `isExhaustive`. With `isBrief` it
   * may return early and read the older names afterwards, so that a live list opens at once and fills in.
   */
  async update(isExhaustive: boolean, isBrief = false): Promise<void> {
    await this.enqueueRead(async () => {
      for (let atEnd = this.newestRevision === undefined; !atEnd; )
        atEnd = this.record(await this.readPage(this.newestRevision, false));
      const deadline = isBrief ? performance.now() + BRIEF_UPDATE_BUDGET_MS : Number.POSITIVE_INFINITY;
      await this.readOlder(() => {
        if (isExhaustive) return Number.POSITIVE_INFINITY;
        return performance.now() < deadline ? INITIAL_NAME_COUNT - this.eventsRead : 0;
      });
    });
    // If this fails, the next update reads the same names, and reports the error.
    if (isBrief && this.isPartial && this.eventsRead < INITIAL_NAME_COUNT)
      runUnpaced(() => this.update(false)).catch(() => {});
  }

  /** Reads older names for a short time. The progress counts events, some of which may not add a new name. */
  async readMore(): Promise<NameProgress> {
    await this.enqueueRead(() => {
      const deadline = performance.now() + READ_MORE_BUDGET_MS;
      const before = this.eventsRead;
      return this.readOlder(() => (this.eventsRead === before || performance.now() < deadline ? READ_MORE_COUNT : 0));
    });
    const read = this.eventsRead;
    return { read, total: this.isPartial ? read + (this.oldestRevision ?? 0) : read, isComplete: !this.isPartial };
  }

  private get eventsRead(): number {
    return (this.newestRevision ?? -1) - (this.oldestRevision ?? 0) + 1;
  }

  /** Runs `read` after all earlier reads. A missing stream is treated as having no names. */
  private enqueueRead(read: () => Promise<void>): Promise<void> {
    return this.reads.run(read).catch((error) => {
      if (!hasCode(error, "stream-not-found")) throw error;
    });
  }

  /** Reads older pages for as long as `countWanted` asks for more events. */
  private async readOlder(countWanted: () => number): Promise<void> {
    if (this.hasReachedStart && this.newestRevision !== undefined) return;
    for (let wanted = countWanted(); wanted > 0; wanted = countWanted()) {
      const starts = this.olderPageStarts(wanted);
      const pages = await Promise.all(starts.map((from) => this.readPage(from, true)));
      for (const [index, page] of pages.entries()) {
        // A page of large events ends early, and the pages after it would leave a gap.
        if ((this.oldestRevision ?? 0) > (starts[index] ?? Number.POSITIVE_INFINITY)) break;
        this.hasReachedStart = this.record(page);
        if (this.hasReachedStart) return;
      }
    }
  }

  private olderPageStarts(wanted: number): (number | undefined)[] {
    const oldest = this.oldestRevision;
    if (oldest === undefined) return [undefined];
    const length = Math.min(MAX_CONCURRENT_PAGES, Math.ceil(Math.min(wanted, oldest || 1) / NAME_PAGE_SIZE));
    return Array.from({ length }, (_, index) => oldest - index * NAME_PAGE_SIZE);
  }

  private readPage(from: number | undefined, backwards: boolean): Promise<EventPage> {
    return this.streams.read(this.stream, { from, exclusive: true, backwards, count: NAME_PAGE_SIZE });
  }

  /** Records the names in a page. Returns whether it was the last page in its direction. */
  private record({ events, atEnd }: EventPage): boolean {
    for (const event of events.map(recordOf)) {
      this.oldestRevision = Math.min(this.oldestRevision ?? event.revision, event.revision);
      this.newestRevision = Math.max(this.newestRevision ?? event.revision, event.revision);
      const name = this.nameOf(event);
      if (name === undefined || this.names.has(name)) continue;
      this.names.add(name);
      this.found.push(name);
      this.sorted = undefined;
    }
    return atEnd;
  }
}
