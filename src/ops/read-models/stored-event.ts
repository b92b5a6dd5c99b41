import { tryParseJson } from "../../model/json.ts";
import { cursorOf, type ReadEvent } from "../../model/streams/events.ts";
import { textOf } from "../../model/text/text.ts";

/** An event as the library gives it. Through a link, it is the link's target. */
export interface StoredEvent<Data = unknown, Type extends string = string> {
  stream: string;
  revision: number;
  position: number;
  /** Its place in what was read: give it as `after` to go on from there. */
  cursor: number;
  id: string;
  type: Type;
  created: Date;
  /** Parsed, and undefined when it is not JSON. Numbers of more than 15 digits are exact only in `bytes`. */
  data: Data;
  metadata: unknown;
  bytes: Uint8Array;
}

/** Undefined for a dead link. */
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
