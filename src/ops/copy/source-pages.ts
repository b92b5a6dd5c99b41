import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { LogOrder, type LogPlace } from "../../model/streams/log-order.ts";
import { ALL, isAboutUserStream, isIndexStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { eventPages } from "../pages.ts";

type Pages = AsyncGenerator<RecordedEvent[]>;
type PlacedEvent = LogPlace & { event: RecordedEvent };

/** Yields the events of all user streams and of their metadata streams, in log order. */
export async function* userEventPages(streams: Streams): Pages {
  for await (const page of eventPages(streams, ALL, { resolveLinks: false })) {
    yield page.map(recordOf).filter(({ stream }) => isAboutUserStream(stream));
  }
}

/**
 * Yields a stream's events in non-empty pages. The links of an index stream are resolved, because the target builds its
 * own indexes.
 */
async function* streamPages(streams: Streams, stream: string): Pages {
  for await (const page of eventPages(streams, stream, { resolveLinks: isIndexStream(stream) })) {
    const events = page.flatMap(({ event }) => event ?? []);
    if (events.length > 0) yield events;
  }
}

/** Merges several streams into the order in which they were written, because a projection over them depends on it. */
export async function* mergedStreamPages(streams: Streams, names: string[], onWarning?: (text: string) => void): Pages {
  const order = new LogOrder(names.length > 1 ? onWarning : undefined);
  let readers = names.map((name) => ({ name, pages: streamPages(streams, name), buffered: [] as PlacedEvent[] }));
  for (;;) {
    for (const reader of readers) {
      if (reader.buffered.length > 0) continue;
      const events: RecordedEvent[] = (await reader.pages.next()).value ?? [];
      reader.buffered = events.map((event) => ({ event, ...order.placeNext(reader.name, event) }));
    }
    readers = readers.filter(({ buffered }) => buffered.length > 0);
    if (readers.length === 0) return;
    // Yield only up to the buffered page that ends first, because that stream's next page may precede the other events.
    const safeRank = Math.min(...readers.map(({ buffered }) => order.rankOf(buffered.at(-1) as PlacedEvent)));
    const ready = readers.flatMap(({ buffered }) =>
      buffered.splice(0, buffered.findLastIndex((placed) => order.rankOf(placed) <= safeRank) + 1),
    );
    yield ready.sort((one, other) => order.rankOf(one) - order.rankOf(other)).map(({ event }) => event);
  }
}
