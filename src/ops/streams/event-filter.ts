import { type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { textOf } from "../../model/text/text.ts";

export interface EventFilter {
  /** Matches an event whose type is exactly one of these. */
  types?: string[];
  /** Matches an event that has this text in its type, body or metadata, ignoring case. */
  text?: string;
}

/** Returns a predicate for the filter. A resolved link is matched by its target event. */
export function matcherOf({ types, text }: EventFilter): (read: ReadEvent) => boolean {
  const searchText = text?.toLowerCase();
  return (read) => {
    const { type, data, metadata } = read.event ?? recordOf(read);
    if (types && !types.includes(type)) return false;
    if (!searchText) return true;
    return [type, textOf(data), textOf(metadata)].some((part) => part.toLowerCase().includes(searchText));
  };
}
