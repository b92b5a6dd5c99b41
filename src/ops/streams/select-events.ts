import { hasCode } from "../../model/errors.ts";
import { cursorOf, type ReadEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { type EventPagesOptions, eventPages } from "../pages.ts";
import { type EventFilter, matcherOf } from "./event-filter.ts";

/** Yields the events that match the filter, in pages. `count` limits the number of matches, not of events read. */
export async function* readMatching(
  streams: Streams,
  stream: string,
  filter: EventFilter,
  { count = Number.POSITIVE_INFINITY, ...options }: EventPagesOptions,
): AsyncGenerator<ReadEvent[]> {
  const matches = matcherOf(filter);
  const pageSize = filter.types || filter.text ? undefined : Math.max(1, count);
  let remaining = count;
  for await (const page of eventPages(streams, stream, { ...options, count: pageSize })) {
    const events = page.filter(matches).slice(0, remaining);
    yield events;
    remaining -= events.length;
    if (remaining === 0) return;
  }
}

export interface FollowOptions extends Pick<EventPagesOptions, "onProgress"> {
  /** The number of existing matches to yield before the new ones. */
  last: number;
  resolveLinks: boolean;
  /** Called once the earlier matches have been found. */
  onFollow?(): void;
  /** Called with a reason when the server becomes unreachable, and with undefined when it is back. */
  onOutage?(reason: string | undefined): void;
}

/**
 * Returns the cursor of the event just before the last `last` matches, or undefined to follow from the stream's start.
 */
async function findTailStart(
  streams: Streams,
  stream: string,
  filter: EventFilter,
  { last, resolveLinks, onProgress }: FollowOptions,
): Promise<number | undefined> {
  const matches = matcherOf(filter);
  let remaining = last;
  let cursor: number | undefined;
  try {
    for await (const page of eventPages(streams, stream, { backwards: true, resolveLinks, onProgress })) {
      for (const read of page) {
        cursor ??= cursorOf(stream, read);
        if (remaining === 0) return cursor;
        if (!matches(read)) continue;
        remaining--;
        cursor = undefined;
      }
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found")) throw error;
  }
  return cursor;
}

/**
 * Yields the last few matches and then each new one. Both come from one subscription, so no event is lost between them.
 */
export async function* followMatching(
  streams: Streams,
  stream: string,
  filter: EventFilter,
  options: FollowOptions,
  signal: AbortSignal,
): AsyncGenerator<ReadEvent[]> {
  const after = await findTailStart(streams, stream, filter, options);
  options.onFollow?.();
  const matches = matcherOf(filter);
  let wasInOutage = false;
  for await (const { events, outage } of streams.subscribe(
    stream,
    { after, resolveLinks: options.resolveLinks },
    signal,
  )) {
    if (wasInOutage !== (outage !== undefined)) options.onOutage?.(outage);
    wasInOutage = outage !== undefined;
    yield events.filter(matches);
  }
}
