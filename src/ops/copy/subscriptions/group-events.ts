import { hasCode } from "../../../model/errors.ts";
import { cursorOf, type ReadEvent, type RecordedEvent, recordOf } from "../../../model/streams/events.ts";
import { ALL, isIndexStream, isSystemStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { filterOf } from "../../../model/streams/subscription-filter.ts";
import type { SubscriptionDefinition } from "../../../model/subscriptions/config-event.ts";
import { type EventPagesOptions, eventPages } from "../../pages.ts";

/** An event that a group delivers, and its entry in the group's stream. They differ in an index stream. */
export interface GroupEvent {
  event: RecordedEvent;
  /** The entry's revision, or in `$all` its position, which is what a checkpoint holds. */
  cursor: number;
  entryPosition: number;
}

/** Like `eventPages`, but a missing or deleted stream has no pages. */
export async function* pagesIfAny(
  streams: Streams,
  stream: string,
  options: EventPagesOptions,
): AsyncGenerator<ReadEvent[]> {
  try {
    yield* eventPages(streams, stream, options);
  } catch (error) {
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
}

/**
 * Yields the events of a group by which two stores can be compared. Dead links are left out, and so are the system
 * events in an unfiltered `$all`, because each store has its own.
 */
export async function* groupEvents(
  streams: Streams,
  { stream, filter }: SubscriptionDefinition,
  options: EventPagesOptions = {},
): AsyncGenerator<GroupEvent, undefined> {
  const withoutSystemEvents = (page: ReadEvent[]): ReadEvent[] =>
    stream === ALL ? page.filter((read) => !isSystemStream(recordOf(read).stream)) : page;
  const select = filter ? filterOf(filter) : withoutSystemEvents;
  for await (const page of pagesIfAny(streams, stream, { ...options, resolveLinks: isIndexStream(stream) })) {
    for (const read of select(page)) {
      const { event } = read;
      if (event) yield { event, cursor: cursorOf(stream, read), entryPosition: recordOf(read).position };
    }
  }
}
