import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { ALL, isAboutUserStream, isIndexStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { eventPages } from "../pages.ts";

type Pages = AsyncGenerator<RecordedEvent[]>;

/** Everything that is about users' streams. */
export async function* logPages(streams: Streams): Pages {
  for await (const page of eventPages(streams, ALL, { resolveLinks: false })) {
    yield page.map(recordOf).filter(({ stream }) => isAboutUserStream(stream));
  }
}

/** No page is empty. An index stands for the events that it links to, since the target builds its own. */
async function* streamPages(streams: Streams, stream: string): Pages {
  for await (const page of eventPages(streams, stream, { resolveLinks: isIndexStream(stream) })) {
    const events = page.flatMap(({ event }) => event ?? []);
    if (events.length > 0) yield events;
  }
}

/** Several streams in the order in which they were written, which a projection over them depends on. */
export async function* mergedPages(streams: Streams, names: string[]): Pages {
  let readers = names.map((name) => ({ pages: streamPages(streams, name), held: [] as RecordedEvent[] }));
  for (;;) {
    for (const reader of readers) if (reader.held.length === 0) reader.held = (await reader.pages.next()).value ?? [];
    readers = readers.filter(({ held }) => held.length > 0);
    if (readers.length === 0) return;
    // Past the page that ends first, that stream may have earlier events still to come.
    const safe = Math.min(...readers.map(({ held }) => (held.at(-1) as RecordedEvent).position));
    const ready = readers.flatMap(({ held }) =>
      held.splice(0, held.findLastIndex(({ position }) => position <= safe) + 1),
    );
    yield ready.sort((one, other) => one.position - other.position);
  }
}
