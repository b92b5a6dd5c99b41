// Works out which events an interrupted import has already written, so that it can be resumed.

import { hasCode } from "../../model/errors.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { streamDeletedBy } from "../../model/streams/stream-metadata.ts";
import { describedStreamOf } from "../../model/streams/stream-names.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { eventPages } from "../pages.ts";
import { type EventGroups, visitEvents } from "./file-event.ts";
import type { GeneratedIds } from "./generated-ids.ts";

/** Pages are small because the event that is searched for is nearly always the stream's last. */
const SEARCH_PAGE_SIZE = 50;

/**
 * Records which events of an import an earlier attempt wrote. Events are written in order, so one index for each stream
 * is enough.
 */
export class WrittenEvents {
  /** Whether no event of the import is visible in the target. */
  isEmpty = true;
  /** For each stream, together with its metadata stream, the index up to which the target has all of its events. */
  private readonly lastWrittenIndex = new Map<string, number>();
  /** For each stream, the index up to which the target has the events that have an explicit id in the file. */
  private readonly lastExplicitIdIndex = new Map<string, number>();

  markWrittenThrough(stream: string, index: number): void {
    const subject = describedStreamOf(stream);
    this.lastWrittenIndex.set(subject, Math.max(index, this.lastWrittenIndex.get(subject) ?? index));
  }

  /**
   * Marks only the events with explicit ids. Such an id may be in the target because of a different, completed import,
   * so it proves nothing about the events without ids.
   */
  markExplicitIdsThrough(stream: string, index: number): void {
    this.lastExplicitIdIndex.set(stream, index);
  }

  has({ stream, id }: ImportedEvent, index: number): boolean {
    if (index <= (this.lastWrittenIndex.get(describedStreamOf(stream)) ?? -1)) return true;
    return id !== undefined && index <= (this.lastExplicitIdIndex.get(stream) ?? -1);
  }
}

/** Yields a stream's events in pages, newest first. A missing or deleted stream yields nothing. */
async function* readNewestFirst(streams: Streams, stream: string, count: number): AsyncGenerator<RecordedEvent[]> {
  try {
    for await (const page of eventPages(streams, stream, { backwards: true, count })) yield page.map(recordOf);
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
}

/**
 * Finds how far an import got before it was interrupted. It queries the target itself, because a write may have
 * succeeded without being acknowledged, and the store may have been replaced since.
 */
export async function findWritten(
  streams: Streams,
  groups: EventGroups,
  ids: GeneratedIds,
  { isServer = false }: { isServer?: boolean } = {},
): Promise<WrittenEvents> {
  const written = new WrittenEvents();
  /** For each stream that has events without ids, whether it exists in the target. */
  const existsByStream = new Map<string, boolean>();
  /** For each stream that has events with ids, how many of them have been seen, and its last event in the target. */
  const explicitIdsByStream = new Map<string, { count: number; last?: Pick<RecordedEvent, "id" | "revision"> }>();
  let highestIndex = -1;

  async function searchGeneratedIds(stream: string): Promise<void> {
    existsByStream.set(stream, false);
    for await (const page of readNewestFirst(streams, stream, SEARCH_PAGE_SIZE)) {
      existsByStream.set(stream, true);
      for (const { id } of page) {
        const index = ids.indexOf(id);
        if (index === undefined) continue;
        highestIndex = Math.max(index, highestIndex);
        written.isEmpty = false;
        return written.markWrittenThrough(stream, index);
      }
    }
  }

  async function checkExplicitId(event: ImportedEvent, id: string, index: number): Promise<void> {
    const { stream } = event;
    let seen = explicitIdsByStream.get(stream);
    if (!seen) {
      const last: RecordedEvent | undefined = (await readNewestFirst(streams, stream, 1).next()).value?.[0];
      seen = { count: 0, last: last && { id: last.id, revision: last.revision } };
      explicitIdsByStream.set(stream, seen);
    }
    seen.count += 1;
    if (seen.last?.id !== id.toLowerCase()) return;
    const isLongEnough = seen.last.revision + 1 >= seen.count;
    // Match only once: if the file has this id again, that later event may not have been written yet.
    seen.last = undefined;
    written.isEmpty = false;
    // The target itself skips the explicit ids that it already has, which is exact. Marking is needed only for a
    // server, which cannot see the ids of truncated or deleted events.
    if (!isServer || !isLongEnough) return;
    const { events, revision } = await streams.info(stream);
    if ((events ?? 0) <= revision) written.markExplicitIdsThrough(stream, index);
    const deleted = streamDeletedBy(event);
    if (deleted !== undefined) written.markExplicitIdsThrough(deleted, index);
  }

  await visitEvents(groups, ({ event }, index) => {
    if (event.id !== undefined) return checkExplicitId(event, event.id, index);
    return existsByStream.has(event.stream) ? undefined : searchGeneratedIds(event.stream);
  });
  // A stream whose events are truncated or expired may show no generated id, but it was written as far as any other
  // stream. A stream that has been deleted since is written again.
  for (const [stream, exists] of existsByStream) if (exists) written.markWrittenThrough(stream, highestIndex);
  return written;
}
