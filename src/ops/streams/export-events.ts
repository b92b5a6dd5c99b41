import { EstuiError } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { type ReadEvent, type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import {
  ALL,
  isAboutUserStream,
  isIndexStream,
  isSystemStream,
  metadataStreamOf,
} from "../../model/streams/stream-names.ts";
import type { StreamInfo, Streams } from "../../model/streams/streams.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { textOf } from "../../model/text/text.ts";
import { eventPages, type PagesOptions } from "../pages.ts";
import { isNamedOwner, ownerOf } from "./find-stream.ts";

type Progress = PagesOptions["onProgress"];

function hasEmitMark({ metadata }: RecordedEvent): boolean {
  const text = textOf(metadata);
  return text.includes('"$v"') && typeof membersOf(text).$v === "string";
}

/** The mark alone is no proof: a user's event may carry one, copied from the message that caused it. */
async function withoutEmitted(streams: Streams, page: ReadEvent[]): Promise<ReadEvent[]> {
  const marked = new Set(page.map(recordOf).filter(hasEmitMark));
  const owned = new Set<string>();
  for (const stream of new Set([...marked].map((event) => event.stream))) {
    if (isNamedOwner(await ownerOf(streams, stream))) owned.add(stream);
  }
  return page.filter((read) => !(marked.has(recordOf(read)) && owned.has(recordOf(read).stream)));
}

/**
 * Hidden events, metadata and tombstones are kept, since `fromAll` sees them and they decide what a read shows.
 * `count` is how many events the log had at the start, if it can tell.
 */
async function* exportLog(streams: Streams, count: number | null, onProgress: Progress): AsyncGenerator<ReadEvent[]> {
  let seen = 0;
  for await (const page of eventPages(streams, ALL, { resolveLinks: false, onProgress })) {
    seen += page.length;
    yield withoutEmitted(
      streams,
      page.filter((read) => isAboutUserStream(recordOf(read).stream)),
    );
  }
  // SQLite passes over some damaged rows in silence. This comes last, so that the rest can still be saved.
  if (count === null || seen >= count) return;
  const cause = `The store is damaged: ${formatCount(count - seen)} of its ${countOf(count, "event")} cannot be read`;
  throw new EstuiError("unavailable", `${cause}, so the export is incomplete. Run estui check.`);
}

async function* exportStream(streams: Streams, stream: string, onProgress: Progress): AsyncGenerator<ReadEvent[]> {
  if (!isSystemStream(stream) && (await streams.metadata(stream)) !== undefined) {
    yield (await streams.read(metadataStreamOf(stream), { backwards: true, count: 1 })).events;
  }
  // Another store builds its own indexes, so what it needs from `$ce-order` is the orders and not the links.
  for await (const page of eventPages(streams, stream, { resolveLinks: isIndexStream(stream), onProgress })) {
    yield page.flatMap(({ event }) => (event ? [{ event }] : []));
  }
}

/** The named streams, or with none everything that users wrote, in an order that `import` can replay. */
export async function* exportEvents(
  streams: Streams,
  names: string[],
  onProgress?: (events: number, total: number | null) => void,
): AsyncGenerator<ReadEvent[]> {
  const wanted: StreamInfo[] = [];
  // A misspelt name must fail before any output, or a partial file would pass for a whole one.
  for (const stream of new Set(names.length === 0 ? [ALL] : names)) wanted.push(await streams.info(stream));
  const total = wanted.reduce((sum, { events }) => sum + (events ?? Number.NaN), 0) || null;
  let done = 0;
  for (const { stream, events } of wanted) {
    const report = (seen: number): void => onProgress?.(done + seen, total);
    yield* stream === ALL ? exportLog(streams, events, report) : exportStream(streams, stream, report);
    done += events ?? 0;
    report(0);
  }
}
