import { type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { textOf } from "../../model/text/text.ts";

export interface EventFilter {
  /** Any one of these, exactly. */
  types?: string[];
  /** In the type, the body or the metadata, in any letter case. */
  text?: string;
}

/** A link is judged by its target. */
export function matcherOf({ types, text }: EventFilter): (read: ReadEvent) => boolean {
  const wanted = text?.toLowerCase();
  return (read) => {
    const { type, data, metadata } = read.event ?? recordOf(read);
    if (types && !types.includes(type)) return false;
    if (!wanted) return true;
    return [type, textOf(data), textOf(metadata)].some((part) => part.toLowerCase().includes(wanted));
  };
}
