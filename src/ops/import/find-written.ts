import type { ImportedEvent, Streams } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import { recordOf } from "../../model/events.ts";
import { subjectOf } from "../../model/stream-names.ts";
import { eventPages } from "../pages.ts";
import { type EventGroups, visitEvents } from "./file-event.ts";
import type { GeneratedIds } from "./generated-ids.ts";

/** What is looked for is nearly always the last event. */
const PAGE_EVENTS = 50;

/** Which events of an import an earlier run wrote. They are written in order, so a stream's last stands for the rest. */
export class WrittenEvents {
  /** By stream, with its metadata: the index of the last event that the target has, by the kind of its id. */
  private readonly last = { generated: new Map<string, number>(), given: new Map<string, number>() };

  get isEmpty(): boolean {
    return this.last.generated.size === 0 && this.last.given.size === 0;
  }

  markThrough(stream: string, index: number, kind: "generated" | "given"): void {
    const subject = subjectOf(stream);
    this.last[kind].set(subject, Math.max(index, this.last[kind].get(subject) ?? index));
  }

  has({ stream, id }: ImportedEvent, index: number): boolean {
    const subject = subjectOf(stream);
    if (index <= (this.last.generated.get(subject) ?? -1)) return true;
    // A given id may be there from an import that was completed, so it says nothing of the events without ids.
    return id !== undefined && index <= (this.last.given.get(subject) ?? -1);
  }
}

/** The ids of a stream, newest first and a page at a time. A missing stream has no page. */
async function* idPages(streams: Streams, stream: string, count: number): AsyncGenerator<string[]> {
  try {
    for await (const page of eventPages(streams, stream, { backwards: true, count })) {
      yield page.map((read) => recordOf(read).id);
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
}

/**
 * Finds how far an import came before it was cut off. The target itself is asked, since a write may have landed without
 * an answer, and the store may have been replaced since. The target would pass over given ids by itself, but a server
 * cannot do so for events that a stream's metadata hides.
 */
export async function findWritten(streams: Streams, groups: EventGroups, ids: GeneratedIds): Promise<WrittenEvents> {
  const written = new WrittenEvents();
  const searched = new Set<string>();
  const lastIds = new Map<string, string | undefined>();
  const emptyStreams: string[] = [];
  let furthest: number | undefined;

  async function findGenerated(stream: string): Promise<void> {
    searched.add(stream);
    let isFirstPage = true;
    for await (const page of idPages(streams, stream, PAGE_EVENTS)) {
      if (isFirstPage && page.length === 0) emptyStreams.push(stream);
      isFirstPage = false;
      for (const id of page) {
        const index = ids.indexOf(id);
        if (index === undefined) continue;
        furthest = Math.max(index, furthest ?? index);
        return written.markThrough(stream, index, "generated");
      }
    }
  }

  async function findGiven(stream: string, id: string, index: number): Promise<void> {
    if (!lastIds.has(stream)) lastIds.set(stream, (await idPages(streams, stream, 1).next()).value?.[0]);
    if (lastIds.get(stream) !== id.toLowerCase()) return;
    // If the file has this id again, that event may not be written yet.
    lastIds.set(stream, undefined);
    written.markThrough(stream, index, "given");
  }

  await visitEvents(groups, ({ event: { stream, id } }, index) => {
    if (id !== undefined) return findGiven(stream, id, index);
    return searched.has(stream) ? undefined : findGenerated(stream);
  });
  // A stream whose events have all expired cannot tell, but it was written as far as any other.
  if (furthest !== undefined) for (const stream of emptyStreams) written.markThrough(stream, furthest, "generated");
  return written;
}
