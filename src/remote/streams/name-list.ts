import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { hasCode } from "../../model/errors.ts";
import type { FilteredPageOptions } from "../../model/paging.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { NameProgress, Streams } from "../../model/streams/streams.ts";
import { countBefore } from "./sorted-names.ts";

/** Small enough that a page arrives within the timeout of one call, even from a busy server. */
const NAME_PAGE_SIZE = 500;

/** How many of the newest names are read unless more are requested. They take a server a few seconds to read. */
export const INITIAL_NAME_COUNT = 10_000;

/** `readMore` starts no further page after this long. */
const READ_MORE_BUDGET_MS = 150;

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
   * Reads new names, and older ones up to `DEFAULT_NAME_LIMIT`, or all of them if `isExhaustive`. With `isBrief` it
   * leaves some older names for the next call, so that a live list opens at once and fills in.
   */
  update(isExhaustive: boolean, isBrief = false): Promise<void> {
    return this.enqueueRead(async () => {
      for (let atEnd = this.newestRevision === undefined; !atEnd; )
        atEnd = await this.readPage(this.newestRevision, false);
      const deadline = isBrief ? performance.now() + BRIEF_UPDATE_BUDGET_MS : Number.POSITIVE_INFINITY;
      await this.readOlder(
        () => isExhaustive || (this.eventsRead < INITIAL_NAME_COUNT && performance.now() < deadline),
      );
    });
  }

  /** Reads older names for a short time. The progress counts events, some of which may not add a new name. */
  async readMore(): Promise<NameProgress> {
    await this.enqueueRead(() => {
      const deadline = performance.now() + READ_MORE_BUDGET_MS;
      const before = this.eventsRead;
      return this.readOlder(() => this.eventsRead === before || performance.now() < deadline);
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

  private async readOlder(shouldContinue: () => boolean): Promise<void> {
    while ((!this.hasReachedStart || this.newestRevision === undefined) && shouldContinue()) {
      this.hasReachedStart = await this.readPage(this.oldestRevision, true);
      if (this.hasReachedStart) break;
    }
  }

  /** Reads a page and records its names. Returns whether it was the last page in that direction. */
  private async readPage(from: number | undefined, backwards: boolean): Promise<boolean> {
    const { events, atEnd } = await this.streams.read(this.stream, {
      from,
      exclusive: true,
      backwards,
      count: NAME_PAGE_SIZE,
    });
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
