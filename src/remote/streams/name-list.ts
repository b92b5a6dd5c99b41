import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { hasCode } from "../../model/errors.ts";
import type { FilteredPageOptions } from "../../model/paging.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { NameProgress, Streams } from "../../model/streams/streams.ts";
import { countBefore } from "./sorted-names.ts";

/** Each page has to arrive within the deadline of one call, also from a busy server. */
const PAGE_EVENTS = 500;

/** The newest this many are read unasked: a few seconds' work for a server. */
export const NAMES_UNASKED = 10_000;

/** `readMore` starts no further page after this long. */
const STRETCH_MS = 150;

const BRIEF_UPDATE_MS = 400;

/** Takes names that are sorted already, and looks only at those from `after` to the end of the page. */
export function pageOfNames(names: string[], { after, backwards, count, filter = "" }: FilteredPageOptions): string[] {
  const text = filter.toLowerCase();
  const start = backwards
    ? countBefore(names, (name) => after === undefined || name < after) - 1
    : countBefore(names, (name) => after !== undefined && name <= after);
  const page: string[] = [];
  for (let at = start; at >= 0 && at < names.length && page.length < count; at += backwards ? -1 : 1) {
    const name = names[at] as string;
    if (name.toLowerCase().includes(text)) page.push(name);
  }
  return page;
}

/** The names that a stream of the server records, one to an event. Each look reads only what is new. */
export class NameList {
  /** Each name once, in the order in which they were read. It only grows. */
  readonly found: string[] = [];
  private readonly names = new Set<string>();
  private sorted?: string[];
  private oldest?: number;
  private newest?: number;
  private hasOldest = false;
  private readonly reads = new OneAtATime();

  constructor(
    private readonly streams: Pick<Streams, "read">,
    private readonly stream: string,
    private readonly nameOf: (event: RecordedEvent) => string | undefined,
  ) {}

  /** Whether older names have been left unread. */
  get isPartial(): boolean {
    return this.oldest !== undefined && !this.hasOldest;
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  async all(isExhaustive: boolean): Promise<string[]> {
    await this.update(isExhaustive);
    this.sorted ??= this.found.toSorted();
    return this.sorted;
  }

  /**
   * Reads the names that are new, and older ones up to `NAMES_UNASKED` or, if `isExhaustive`, all. With `isBrief` it leaves
   * some of those to the next call, so that a live list opens at once and fills in.
   */
  update(isExhaustive: boolean, isBrief = false): Promise<void> {
    return this.inTurn(async () => {
      for (let atEnd = this.newest === undefined; !atEnd; ) atEnd = await this.take(this.newest, false);
      const deadline = isBrief ? performance.now() + BRIEF_UPDATE_MS : Number.POSITIVE_INFINITY;
      await this.readOlder(() => isExhaustive || (this.eventsRead < NAMES_UNASKED && performance.now() < deadline));
    });
  }

  /** Reads older names for a moment. Its figures count events, some of which may name nothing new. */
  async readMore(): Promise<NameProgress> {
    await this.inTurn(() => {
      const deadline = performance.now() + STRETCH_MS;
      const before = this.eventsRead;
      return this.readOlder(() => this.eventsRead === before || performance.now() < deadline);
    });
    const read = this.eventsRead;
    return { read, total: this.isPartial ? read + (this.oldest ?? 0) : read, isComplete: !this.isPartial };
  }

  private get eventsRead(): number {
    return (this.newest ?? -1) - (this.oldest ?? 0) + 1;
  }

  /** Runs `read` after the reads before it. A missing stream has no names. */
  private inTurn(read: () => Promise<void>): Promise<void> {
    return this.reads.run(read).catch((error) => {
      if (!hasCode(error, "stream-not-found")) throw error;
    });
  }

  private async readOlder(isWanted: () => boolean): Promise<void> {
    while ((!this.hasOldest || this.newest === undefined) && isWanted()) {
      this.hasOldest = await this.take(this.oldest, true);
      if (this.hasOldest) break;
    }
  }

  /** Tells whether that was the last page in its direction. */
  private async take(from: number | undefined, backwards: boolean): Promise<boolean> {
    const { events, atEnd } = await this.streams.read(this.stream, {
      from,
      exclusive: true,
      backwards,
      count: PAGE_EVENTS,
    });
    for (const event of events.map(recordOf)) {
      this.oldest = Math.min(this.oldest ?? event.revision, event.revision);
      this.newest = Math.max(this.newest ?? event.revision, event.revision);
      const name = this.nameOf(event);
      if (name === undefined || this.names.has(name)) continue;
      this.names.add(name);
      this.found.push(name);
      this.sorted = undefined;
    }
    return atEnd;
  }
}
