import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { ALL, isAboutUserStream, isIndexStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { eventPages } from "../pages.ts";

type Pages = AsyncGenerator<RecordedEvent[]>;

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
export async function* mergedStreamPages(streams: Streams, names: string[]): Pages {
  let readers = names.map((name) => ({ pages: streamPages(streams, name), buffered: [] as RecordedEvent[] }));
  for (;;) {
    for (const reader of readers)
      if (reader.buffered.length === 0) reader.buffered = (await reader.pages.next()).value ?? [];
    readers = readers.filter(({ buffered }) => buffered.length > 0);
    if (readers.length === 0) return;
    // Yield only up to the buffered page that ends first, because that stream's next page may precede the other events.
    const safePosition = Math.min(...readers.map(({ buffered }) => (buffered.at(-1) as RecordedEvent).position));
    const ready = readers.flatMap(({ buffered }) =>
      buffered.splice(0, buffered.findLastIndex(({ position }) => position <= safePosition) + 1),
    );
    yield ready.sort((one, other) => one.position - other.position);
  }
}
