import type { FilteredPageOptions, Streams } from "../model/backend.ts";
import { hasCode } from "../model/errors.ts";
import { type RecordedEvent, recordOf } from "../model/events.ts";

/** Each page has to arrive within the deadline of one call, also from a busy server. */
const PAGE_EVENTS = 500;

/** The newest this many are read unasked: a few seconds' work for a server. */
export const NAMES_UNASKED = 10_000;

/** How many of the sorted names `isBefore` holds for. */
function countBefore(names: string[], isBefore: (name: string) => boolean): number {
  let [low, high] = [0, names.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(names[middle] as string)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Takes names that are sorted already, and looks only at those from `after` to the end of the page. */
export function pageOfNames(
  names: string[],
  { after, backwards, count, filter = "" }: FilteredPageOptions,
  isWanted: (name: string) => boolean = () => true,
): string[] {
  const text = filter.toLowerCase();
  const start = backwards
    ? countBefore(names, (name) => after === undefined || name < after) - 1
    : countBefore(names, (name) => after !== undefined && name <= after);
  const page: string[] = [];
  for (let at = start; at >= 0 && at < names.length && page.length < count; at += backwards ? -1 : 1) {
    const name = names[at] as string;
    if (isWanted(name) && name.toLowerCase().includes(text)) page.push(name);
  }
  return page;
}

/** The names that a stream of the server records, one to an event. Each look reads only what is new. */
export class NameList {
  private readonly names = new Set<string>();
  private sorted?: string[];
  private oldest?: number;
  private newest?: number;
  private hasOldest = false;
  private reading: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly streams: Pick<Streams, "read">,
    private readonly stream: string,
    private readonly nameOf: (event: RecordedEvent) => string | undefined,
  ) {}

  /** Whether older names have been left unread. */
  get isPartial(): boolean {
    return this.oldest !== undefined && !this.hasOldest;
  }

  async all(isExhaustive: boolean): Promise<string[]> {
    const read = this.reading.then(() => this.readOn(isExhaustive));
    this.reading = read.catch(() => {});
    await read;
    this.sorted ??= [...this.names].sort();
    return this.sorted;
  }

  private async readOn(isExhaustive: boolean): Promise<void> {
    try {
      for (let atEnd = this.newest === undefined; !atEnd; ) atEnd = await this.take(this.newest, false);
      const isWanted = (): boolean => isExhaustive || (this.newest ?? 0) - (this.oldest ?? 0) + 1 < NAMES_UNASKED;
      while ((!this.hasOldest || this.newest === undefined) && isWanted()) {
        this.hasOldest = await this.take(this.oldest, true);
        if (this.hasOldest) break;
      }
    } catch (error) {
      if (!hasCode(error, "stream-not-found")) throw error;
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
      this.sorted = undefined;
    }
    return atEnd;
  }
}
