import type { FeedItem } from "../model/projections/feed.ts";
import { SEPARATOR } from "../model/projections/packed-event.ts";

/** The events that are sent to a sandbox in one request. */
export interface EventPage {
  items: FeedItem[];
  /** For each event in `text`, its index in `items`. Items without an event are not sent. */
  itemIndexes: number[];
  text: string;
}

/**
 * A page that fits in the pipe's buffer (208 KiB on Linux) reaches the sandbox while the host is busy reading, and V8
 * needs no separate memory allocation for a string under 128 KiB.
 */
const MAX_PAGE_LENGTH = 120_000;
const MAX_PAGE_EVENTS = 1_000;

/** Builds the page that starts at the index `from`. Returns undefined if no event is left to send. */
export function buildPage(items: FeedItem[], from: number): EventPage | undefined {
  const itemIndexes: number[] = [];
  const events: string[] = [];
  let end = from;
  for (let length = 0; end < items.length; end++) {
    const { packed } = items[end] as FeedItem;
    if (packed === undefined) continue;
    if (length >= MAX_PAGE_LENGTH || events.length >= MAX_PAGE_EVENTS) break;
    length += packed.length;
    itemIndexes.push(end - from);
    events.push(packed);
  }
  return events.length === 0 ? undefined : { items: items.slice(from, end), itemIndexes, text: events.join(SEPARATOR) };
}
