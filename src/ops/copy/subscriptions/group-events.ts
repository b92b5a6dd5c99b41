import { hasCode } from "../../../model/errors.ts";
import {
  cursorOf,
  type LinkTarget,
  type ReadEvent,
  type RecordedEvent,
  recordOf,
} from "../../../model/streams/events.ts";
import { ALL, isIndexStream, isSystemStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { filterOf } from "../../../model/streams/subscription-filter.ts";
import { checkpointOf, type SubscriptionDefinition } from "../../../model/subscriptions/config-event.ts";
import { checkpointStreamOf, type SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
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

export async function findLastEvent(streams: Streams, stream: string): Promise<RecordedEvent | undefined> {
  for await (const [read] of pagesIfAny(streams, stream, { backwards: true, count: 1, resolveLinks: false })) {
    return read && recordOf(read);
  }
  return undefined;
}

/** Returns the id of the visible event at this address, or in an index stream that of the linked event. */
export async function findReferenceId(streams: Streams, { stream, revision }: LinkTarget): Promise<string | undefined> {
  for await (const [read] of pagesIfAny(streams, stream, {
    from: revision,
    count: 1,
    resolveLinks: isIndexStream(stream),
  })) {
    return read && recordOf(read).revision === revision ? read.event?.id : undefined;
  }
  return undefined;
}

export async function findCheckpoint(streams: Streams, id: SubscriptionId): Promise<number | undefined> {
  const event = await findLastEvent(streams, checkpointStreamOf(id));
  return event && checkpointOf(event);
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
