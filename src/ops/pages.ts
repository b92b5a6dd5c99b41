import type {
  EmittedStream,
  PageOptions,
  PartitionState,
  Projections,
  ReadOptions,
  Streams,
} from "../model/backend.ts";
import { cursorOf, type ReadEvent } from "../model/events.ts";

const PAGE_SIZE = 1_000;

/** Every event of a stream from a given place to its end, a page at a time. `count` is the size of a page. */
export async function* eventPages(
  streams: Streams,
  stream: string,
  options: Partial<ReadOptions> = {},
): AsyncGenerator<ReadEvent[]> {
  let next: ReadOptions = { ...options, count: Math.min(options.count ?? PAGE_SIZE, PAGE_SIZE) };
  for (;;) {
    const { events, atEnd } = await streams.read(stream, next);
    yield events;
    const last = events.at(-1);
    if (atEnd || !last) return;
    next = { ...next, from: cursorOf(stream, last), exclusive: true };
  }
}

/** The whole of a list that is ordered by name, a page at a time. */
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

export function partitionPages(projections: Projections, name: string): AsyncGenerator<PartitionState[]> {
  return namedPages(
    (page) => projections.partitions(name, page),
    (row) => row.partition,
  );
}

export function emittedPages(projections: Projections, name: string): AsyncGenerator<EmittedStream[]> {
  return namedPages(
    (page) => projections.emitted(name, page),
    (row) => row.stream,
  );
}
