import { setImmediate } from "node:timers/promises";
import type { FilteredPageOptions, PageOptions } from "../model/paging.ts";
import type { EmittedStream, PartitionState, Projections } from "../model/projections/projections.ts";
import { cursorOf, type ReadEvent } from "../model/streams/events.ts";
import type { ReadOptions, Streams } from "../model/streams/streams.ts";

const PAGE_SIZE = 1_000;

export interface PagesOptions extends Partial<ReadOptions> {
  /** Told how many events have been read so far, before each page but the first. */
  onProgress?(events: number): void;
}

/** Every event of a stream from a given place to its end, a page at a time. `count` is the size of a page. */
export async function* eventPages(
  streams: Streams,
  stream: string,
  { onProgress, ...options }: PagesOptions = {},
): AsyncGenerator<ReadEvent[]> {
  let next: ReadOptions = { ...options, count: Math.min(options.count ?? PAGE_SIZE, PAGE_SIZE) };
  for (let seen = 0; ; ) {
    const { events, atEnd } = await streams.read(stream, next);
    const last = events.at(-1);
    yield events;
    if (atEnd || !last) return;
    next = { ...next, from: cursorOf(stream, last), exclusive: true };
    seen += events.length;
    onProgress?.(seen);
    // An embedded read never leaves the microtask queue, which would starve signals and timers.
    await setImmediate();
  }
}

/** The whole of a list, a page at a time. `nameOf` gives what the next page starts after: a name, or a cursor. */
export async function* namedPages<Item>(
  fetch: (page: PageOptions) => Promise<Item[]>,
  nameOf: (item: Item) => string,
): AsyncGenerator<Item[]> {
  let after: string | undefined;
  for (;;) {
    const items = await fetch({ after, count: PAGE_SIZE });
    const last = items.at(-1);
    if (last === undefined) return;
    yield items;
    after = nameOf(last);
  }
}

export type PartitionChoice = Partial<Pick<FilteredPageOptions, "filter" | "after" | "count">>;

/** `count` is the most in all. */
export function partitionPages(
  projections: Projections,
  name: string,
  { filter, after: start, count: most = Number.POSITIVE_INFINITY }: PartitionChoice = {},
): AsyncGenerator<PartitionState[]> {
  let left = most;
  const fetch = async ({ after = start, count }: PageOptions): Promise<PartitionState[]> => {
    const rows = left > 0 ? await projections.partitions(name, { filter, after, count: Math.min(count, left) }) : [];
    left -= rows.length;
    return rows;
  };
  return namedPages(fetch, (row) => row.partition);
}

export function emittedPages(projections: Projections, name: string): AsyncGenerator<EmittedStream[]> {
  return namedPages(
    (page) => projections.emitted(name, page),
    (row) => row.stream,
  );
}
