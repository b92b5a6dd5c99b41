import { hasCode } from "../../model/errors.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import { streamDeletedBy } from "../../model/streams/stream-metadata.ts";
import { subjectOf } from "../../model/streams/stream-names.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { eventPages } from "../pages.ts";
import { type EventGroups, visitEvents } from "./file-event.ts";
import type { GeneratedIds } from "./generated-ids.ts";

/** What is looked for is nearly always the last event. */
const PAGE_EVENTS = 50;

/** Which events of an import an earlier run wrote. They are written in order, so a stream's last stands for the rest. */
export class WrittenEvents {
  /** Whether the target shows no event of the import. */
  isEmpty = true;
  /** By stream, with its metadata: the index up to which the target has every event. */
  private readonly allThrough = new Map<string, number>();
  /** By stream: the index up to which the target has the events with ids of their own. */
  private readonly givenThrough = new Map<string, number>();

  markAll(stream: string, index: number): void {
    const subject = subjectOf(stream);
    this.allThrough.set(subject, Math.max(index, this.allThrough.get(subject) ?? index));
  }

  /** A given id may be there from an import that was completed, so it says nothing of the events without ids. */
  markGiven(stream: string, index: number): void {
    this.givenThrough.set(stream, index);
  }

  has({ stream, id }: ImportedEvent, index: number): boolean {
    if (index <= (this.allThrough.get(subjectOf(stream)) ?? -1)) return true;
    return id !== undefined && index <= (this.givenThrough.get(stream) ?? -1);
  }
}

/** A stream's events, newest first and a page at a time. A missing stream has no page. */
async function* newestFirst(streams: Streams, stream: string, count: number): AsyncGenerator<RecordedEvent[]> {
  try {
    for await (const page of eventPages(streams, stream, { backwards: true, count })) yield page.map(recordOf);
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
}

/**
 * Finds how far an import came before it was cut off. The target itself is asked, since a write may have landed without
 * an answer, and the store may have been replaced since.
 */
export async function findWritten(
  streams: Streams,
  groups: EventGroups,
  ids: GeneratedIds,
  { isServer = false }: { isServer?: boolean } = {},
): Promise<WrittenEvents> {
  const written = new WrittenEvents();
  /** For each stream that has events without ids: whether it exists in the target. */
  const searched = new Map<string, boolean>();
  /** For each stream that has events with ids: how many have been met, and the target's last event. */
  const given = new Map<string, { count: number; last?: Pick<RecordedEvent, "id" | "revision"> }>();
  let furthest = -1;

  async function findGenerated(stream: string): Promise<void> {
    searched.set(stream, false);
    for await (const page of newestFirst(streams, stream, PAGE_EVENTS)) {
      searched.set(stream, true);
      for (const { id } of page) {
        const index = ids.indexOf(id);
        if (index === undefined) continue;
        furthest = Math.max(index, furthest);
        written.isEmpty = false;
        return written.markAll(stream, index);
      }
    }
  }

  async function findGiven(event: ImportedEvent, id: string, index: number): Promise<void> {
    const { stream } = event;
    let seen = given.get(stream);
    if (!seen) {
      const last: RecordedEvent | undefined = (await newestFirst(streams, stream, 1).next()).value?.[0];
      seen = { count: 0, last: last && { id: last.id, revision: last.revision } };
      given.set(stream, seen);
    }
    seen.count += 1;
    if (seen.last?.id !== id.toLowerCase()) return;
    const isLongEnough = seen.last.revision + 1 >= seen.count;
    // If the file has this id again, that event may not be written yet.
    seen.last = undefined;
    written.isEmpty = false;
    // The target passes over given ids by itself, which is exact. But a server cannot see those of hidden events.
    if (!isServer || !isLongEnough) return;
    const { events, revision } = await streams.info(stream);
    if ((events ?? 0) <= revision) written.markGiven(stream, index);
    const deleted = streamDeletedBy(event);
    if (deleted !== undefined) written.markGiven(deleted, index);
  }

  await visitEvents(groups, ({ event }, index) => {
    if (event.id !== undefined) return findGiven(event, event.id, index);
    return searched.has(event.stream) ? undefined : findGenerated(event.stream);
  });
  // A stream that hides its events cannot tell, but it was written as far as any other. One that has been deleted since
  // is written again.
  for (const [stream, exists] of searched) if (exists) written.markAll(stream, furthest);
  return written;
}
