import { tryParseJson } from "../../model/json.ts";
import { cursorOf, type ReadEvent } from "../../model/streams/events.ts";
import { textOf } from "../../model/text/text.ts";

/** An event as the library returns it. For a link, this is the link's target. */
export interface StoredEvent<Data = unknown, Type extends string = string> {
  stream: string;
  revision: number;
  position: number;
  /** The event's position in the stream that was read. Pass it as `after` to continue from this event. */
  cursor: number;
  id: string;
  type: Type;
  created: Date;
  /** The parsed body, or undefined if it is not JSON. Numbers of more than 15 digits are exact only in `bytes`. */
  data: Data;
  metadata: unknown;
  bytes: Uint8Array;
}

/** Converts an event that was read from the stream `source`. Returns undefined for a link whose target is gone. */
export function storedEventOf(source: string, read: ReadEvent): StoredEvent | undefined {
  if (!read.event) return undefined;
  const { stream, revision, position, id, type, created, isJson, data, metadata } = read.event;
  return {
    stream,
    revision,
    position,
    cursor: cursorOf(source, read),
    id,
    type,
    created: new Date(created),
    data: isJson ? tryParseJson(textOf(data)) : undefined,
    metadata: metadata.length > 0 ? tryParseJson(textOf(metadata)) : undefined,
    bytes: data,
  };
}
