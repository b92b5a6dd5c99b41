import type { Streams } from "../model/backend.ts";
import { type ReadEvent, type RecordedEvent, recordOf } from "../model/events.ts";
import { membersOf } from "../model/json.ts";
import { ALL, isAboutUserStream, isIndexStream, isSystemStream, metadataStreamOf } from "../model/stream-names.ts";
import { textOf } from "../model/text.ts";
import { ownerOf } from "./find-stream.ts";
import { eventPages } from "./pages.ts";

function hasEmitMark({ metadata }: RecordedEvent): boolean {
  const text = textOf(metadata);
  return text.includes('"$v"') && typeof membersOf(text).$v === "string";
}

/** The mark alone is no proof: a user's event may carry one, copied from the message that caused it. */
async function withoutEmitted(streams: Streams, page: ReadEvent[]): Promise<ReadEvent[]> {
  const marked = new Set(page.map(recordOf).filter(hasEmitMark));
  const owned = new Set<string>();
  for (const stream of new Set([...marked].map((event) => event.stream))) {
    if ((await ownerOf(streams, stream)) !== undefined) owned.add(stream);
  }
  return page.filter((read) => !(marked.has(recordOf(read)) && owned.has(recordOf(read).stream)));
}

/** Hidden events, metadata and tombstones are kept, since `fromAll` sees them and they decide what a read shows. */
async function* exportLog(streams: Streams): AsyncGenerator<ReadEvent[]> {
  for await (const page of eventPages(streams, ALL, { resolveLinks: false })) {
    yield withoutEmitted(
      streams,
      page.filter((read) => isAboutUserStream(recordOf(read).stream)),
    );
  }
}

async function* exportStream(streams: Streams, stream: string): AsyncGenerator<ReadEvent[]> {
  if (!isSystemStream(stream) && (await streams.metadata(stream)) !== undefined) {
    yield (await streams.read(metadataStreamOf(stream), { backwards: true, count: 1 })).events;
  }
  // Another store builds its own indexes, so what it needs from `$ce-order` is the orders and not the links.
  for await (const page of eventPages(streams, stream, { resolveLinks: isIndexStream(stream) })) {
    yield page.flatMap(({ event }) => (event ? [{ event }] : []));
  }
}

/** The named streams, or with none everything that users wrote, in an order that `import` can replay. */
export async function* exportEvents(streams: Streams, names: string[]): AsyncGenerator<ReadEvent[]> {
  const wanted = new Set(names.length === 0 ? [ALL] : names);
  // A misspelt name must fail before any output, or a partial file would pass for a whole one.
  for (const stream of wanted) await streams.info(stream);
  for (const stream of wanted) yield* stream === ALL ? exportLog(streams) : exportStream(streams, stream);
}
