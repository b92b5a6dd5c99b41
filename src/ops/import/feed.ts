// Recognises the pages and entries of a server's HTTP (Atom) feed, which can be imported as JSON.

import { invalid } from "../../model/errors.ts";
import { isJsonObject, type JsonObject } from "../../model/json.ts";
import { LINK_TYPE } from "../../model/streams/events.ts";
import { fieldOf } from "./field-names.ts";

/**
 * The keys that describe a feed entry itself and not its event. With `?embed=body`, they sit beside the event's fields.
 */
export const FEED_ENTRY_KEYS = new Set([
  ..."title id author summary links positionStreamId".split(" "),
  ..."content retryCount isMetaData linkMetaData isLinkMetaData isRedacted".split(" "),
]);

/** The keys under which a feed entry, and no other format, holds these event fields. */
export const FEED_FIELD_NAMES = { created: "updated", position: "positionEventNumber" };

/**
 * Returns whether an object is a feed page. `mayBeBody` says that an object which is not an event would otherwise be
 * imported as a body, in which case more evidence is required.
 */
export function isFeedPage(object: JsonObject, mayBeBody: boolean): boolean {
  if (!Array.isArray(object.entries)) return false;
  const fields = Object.keys(object).map(fieldOf);
  if (fields.includes("type") || fields.includes("data")) return false;
  return !mayBeBody || fields.includes("stream") || "headOfStream" in object;
}

/**
 * Returns whether the event is nested under `content`, as it is with `?embed=content` or when a single event is
 * requested.
 */
export function hasEventAsContent(object: JsonObject): boolean {
  return isJsonObject(object.content) && "eventStreamId" in object.content && "summary" in object;
}

/** Returns whether an entry is a link to a deleted or truncated event, which the feed lists with only its address. */
export function isDeadLink(object: JsonObject): boolean {
  return FEED_FIELD_NAMES.position in object && object.summary === LINK_TYPE && (object.eventType ?? null) === null;
}

export function missingBodyError(): Error {
  return invalid(
    "This entry of a feed has no body. Fetch it with ?embed=body, or with ?embed=tryharder if some are not JSON.",
  );
}
