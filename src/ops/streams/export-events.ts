import type { Backend } from "../../model/backend.ts";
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
import { subscriptionLinePages } from "../copy/subscriptions/export-lines.ts";
import { readSnapshots } from "../copy/subscriptions/snapshots.ts";
import { type EventPagesOptions, eventPages } from "../pages.ts";
import { isNamedOwner, ownerOf } from "./find-stream.ts";

type ProgressCallback = EventPagesOptions["onProgress"];

/** Returns whether an event has the `$v` metadata that projections put on the events they emit. */
function hasEmitMetadata({ metadata }: RecordedEvent): boolean {
  const text = textOf(metadata);
  return text.includes('"$v"') && typeof membersOf(text).$v === "string";
}

/**
 * Removes the events that projections emitted. The stream's owner is checked as well as `$v`, because a user's event
 * may carry metadata copied from the message that caused it.
 */
async function withoutEmitted(streams: Streams, page: ReadEvent[]): Promise<ReadEvent[]> {
  const candidates = new Set(page.map(recordOf).filter(hasEmitMetadata));
  const owned = new Set<string>();
  for (const stream of new Set([...candidates].map((event) => event.stream))) {
    if (isNamedOwner(await ownerOf(streams, stream))) owned.add(stream);
  }
  return page.filter((read) => !(candidates.has(recordOf(read)) && owned.has(recordOf(read).stream)));
}

/**
 * Exports the user streams of `$all`. Truncated and deleted events, metadata and tombstones are kept, because `fromAll`
 * sees them and they determine what a read returns. `count` is the number of events in the log at the start, if known.
 */
async function* exportLog(
  streams: Streams,
  count: number | null,
  onProgress: ProgressCallback,
): AsyncGenerator<ReadEvent[]> {
  let eventsRead = 0;
  for await (const page of eventPages(streams, ALL, { resolveLinks: false, onProgress })) {
    eventsRead += page.length;
    yield withoutEmitted(
      streams,
      page.filter((read) => isAboutUserStream(recordOf(read).stream)),
    );
  }
  // SQLite silently skips some corrupt rows. This check comes last, so that the readable events are still exported.
  if (count === null || eventsRead >= count) return;
  const cause = `The store is damaged: ${formatCount(count - eventsRead)} of its ${countOf(count, "event")} cannot be read`;
  throw new EstuiError("unavailable", `${cause}, so the export is incomplete. Run estui check.`);
}

/** Exports the log, followed by the persistent subscriptions as they were before the log was read. */
async function* exportStore(
  backend: Backend,
  count: number | null,
  onProgress: ProgressCallback,
  onWarning?: (text: string) => void,
): AsyncGenerator<ReadEvent[]> {
  // A failure is thrown only after the events, so that damage to a group does not keep them from being rescued.
  const [reading] = await Promise.allSettled([readSnapshots(backend)]);
  yield* exportLog(backend.streams, count, onProgress);
  if (reading.status === "rejected") throw reading.reason;
  if (reading.value.problem) onWarning?.(`Left out groups: ${reading.value.problem}`);
  yield* subscriptionLinePages(reading.value);
}

async function* exportStream(
  streams: Streams,
  stream: string,
  onProgress: ProgressCallback,
): AsyncGenerator<ReadEvent[]> {
  if (!isSystemStream(stream) && (await streams.metadata(stream)) !== undefined) {
    yield (await streams.read(metadataStreamOf(stream), { backwards: true, count: 1 })).events;
  }
  // Another store builds its own indexes, so `$ce-order` is exported as the order events and not as links.
  for await (const page of eventPages(streams, stream, { resolveLinks: isIndexStream(stream), onProgress })) {
    yield page.flatMap(({ event }) => (event ? [{ event }] : []));
  }
}

/**
 * Exports the named streams or, with no names, everything that users wrote and the persistent subscriptions, in an order
 * that `import` can replay.
 */
export async function* exportEvents(
  backend: Backend,
  names: string[],
  onProgress?: (events: number, total: number | null) => void,
  onWarning?: (text: string) => void,
): AsyncGenerator<ReadEvent[]> {
  const { streams } = backend;
  const requested: StreamInfo[] = [];
  // A misspelt name must fail before any output, or a partial file could be mistaken for a complete one.
  for (const stream of new Set(names.length === 0 ? [ALL] : names)) requested.push(await streams.info(stream));
  const total = requested.reduce((sum, { events }) => sum + (events ?? Number.NaN), 0) || null;
  let done = 0;
  for (const { stream, events } of requested) {
    const report = (eventsRead: number): void => onProgress?.(done + eventsRead, total);
    yield* stream === ALL ? exportStore(backend, events, report, onWarning) : exportStream(streams, stream, report);
    done += events ?? 0;
    report(0);
  }
}
