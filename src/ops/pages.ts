// Async generators that page through a stream, or through one of the backend's lists.

import { setImmediate } from "node:timers/promises";
import type { FilteredPageOptions, PageOptions } from "../model/paging.ts";
import type { EmittedStream, PartitionState, Projections } from "../model/projections/projections.ts";
import { cursorOf, type ReadEvent } from "../model/streams/events.ts";
import type { ReadOptions, Streams } from "../model/streams/streams.ts";

const PAGE_SIZE = 1_000;

export interface EventPagesOptions extends Partial<ReadOptions> {
  /** Called with the number of events read so far, before each page except the first. */
  onProgress?(events: number): void;
}

/** Reads a stream to its end, one page at a time. Here `count` is the page size, not a limit on the total. */
export async function* eventPages(
  streams: Streams,
  stream: string,
  { onProgress, ...options }: EventPagesOptions = {},
): AsyncGenerator<ReadEvent[]> {
  let next: ReadOptions = { ...options, count: Math.min(options.count ?? PAGE_SIZE, PAGE_SIZE) };
  for (let eventsRead = 0; ; ) {
    const { events, atEnd } = await streams.read(stream, next);
    const last = events.at(-1);
    yield events;
    if (atEnd || !last) return;
    next = { ...next, from: cursorOf(stream, last), exclusive: true };
    eventsRead += events.length;
    onProgress?.(eventsRead);
    // Reads on the embedded backend resolve as microtasks, so yield to the event loop to let signals and timers run.
    await setImmediate();
  }
}

/** Reads a whole list, one page at a time. `keyOf` returns the name or cursor after which the next page starts. */
export async function* listPages<Item>(
  fetchPage: (page: PageOptions) => Promise<Item[]>,
  keyOf: (item: Item) => string,
): AsyncGenerator<Item[]> {
  let after: string | undefined;
  for (;;) {
    const items = await fetchPage({ after, count: PAGE_SIZE });
    const last = items.at(-1);
    if (last === undefined) return;
    yield items;
    after = keyOf(last);
  }
}

export type PartitionChoice = Partial<Pick<FilteredPageOptions, "filter" | "after" | "count">>;

/** Reads a projection's partitions, one page at a time. Here `count` limits the total number of partitions. */
export function partitionPages(
  projections: Projections,
  name: string,
  { filter, after: start, count: limit = Number.POSITIVE_INFINITY }: PartitionChoice = {},
): AsyncGenerator<PartitionState[]> {
  let remaining = limit;
  const fetchPage = async ({ after = start, count }: PageOptions): Promise<PartitionState[]> => {
    const rows =
      remaining > 0 ? await projections.partitions(name, { filter, after, count: Math.min(count, remaining) }) : [];
    remaining -= rows.length;
    return rows;
  };
  return listPages(fetchPage, (row) => row.partition);
}

export function emittedPages(projections: Projections, name: string): AsyncGenerator<EmittedStream[]> {
  return listPages(
    (page) => projections.emitted(name, page),
    (row) => row.stream,
  );
}
