import { hasCode } from "../../model/errors.ts";
import { cursorOf, type ReadEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { eventPages, type PagesOptions } from "../pages.ts";
import { type EventFilter, matcherOf } from "./event-filter.ts";

/** The events that match, in pages. `count` limits the matches, not the events looked at. */
export async function* readMatching(
  streams: Streams,
  stream: string,
  filter: EventFilter,
  { count = Number.POSITIVE_INFINITY, ...options }: PagesOptions,
): AsyncGenerator<ReadEvent[]> {
  const matches = matcherOf(filter);
  const pageSize = filter.types || filter.text ? undefined : Math.max(1, count);
  let left = count;
  for await (const page of eventPages(streams, stream, { ...options, count: pageSize })) {
    const events = page.filter(matches).slice(0, left);
    yield events;
    left -= events.length;
    if (left === 0) return;
  }
}

export interface FollowOptions extends Pick<PagesOptions, "onProgress"> {
  /** How many matches from before now to begin with. */
  last: number;
  resolveLinks: boolean;
  /** Called once the earlier matches have been found. */
  onFollow?(): void;
  /** Called when the server goes away, with the reason, and with none when it is back. */
  onOutage?(reason: string | undefined): void;
}

/** The event just before the earliest of the last few matches, or undefined when a tail must begin at the start. */
async function cursorBefore(
  streams: Streams,
  stream: string,
  filter: EventFilter,
  { last, resolveLinks, onProgress }: FollowOptions,
): Promise<number | undefined> {
  const matches = matcherOf(filter);
  let left = last;
  let cursor: number | undefined;
  try {
    for await (const page of eventPages(streams, stream, { backwards: true, resolveLinks, onProgress })) {
      for (const read of page) {
        cursor ??= cursorOf(stream, read);
        if (left === 0) return cursor;
        if (!matches(read)) continue;
        left--;
        cursor = undefined;
      }
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found")) throw error;
  }
  return cursor;
}

/** The last few matches and then each new one, from one subscription so that none falls between the two. */
export async function* followMatching(
  streams: Streams,
  stream: string,
  filter: EventFilter,
  options: FollowOptions,
  signal: AbortSignal,
): AsyncGenerator<ReadEvent[]> {
  const after = await cursorBefore(streams, stream, filter, options);
  options.onFollow?.();
  const matches = matcherOf(filter);
  let wasOut = false;
  for await (const { events, outage } of streams.subscribe(
    stream,
    { after, resolveLinks: options.resolveLinks },
    signal,
  )) {
    if (wasOut !== (outage !== undefined)) options.onOutage?.(outage);
    wasOut = outage !== undefined;
    yield events.filter(matches);
  }
}
