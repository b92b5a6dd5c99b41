import type { FeedItem } from "../model/projections/feed.ts";
import { SEPARATOR } from "../model/projections/packed-event.ts";

/** What one request to a sandbox is about. */
export interface Page {
  items: FeedItem[];
  /** Where among them each event that is sent lies. */
  places: number[];
  text: string;
}

/**
 * A page that fits in the pipe's buffer (208 KiB on Linux) gets to the sandbox while the host is busy reading, and a
 * string under 128 KiB needs no memory of its own.
 */
const PAGE_TEXT = 120_000;
const PAGE_EVENTS = 1_000;

/** The page that starts at `from`. Undefined when no event is left to send. */
export function pageAt(items: FeedItem[], from: number): Page | undefined {
  const places: number[] = [];
  const events: string[] = [];
  let end = from;
  for (let length = 0; end < items.length; end++) {
    const { packed } = items[end] as FeedItem;
    if (packed === undefined) continue;
    if (length >= PAGE_TEXT || events.length >= PAGE_EVENTS) break;
    length += packed.length;
    places.push(end - from);
    events.push(packed);
  }
  return events.length === 0 ? undefined : { items: items.slice(from, end), places, text: events.join(SEPARATOR) };
}
