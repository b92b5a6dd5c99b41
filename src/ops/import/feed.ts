import { invalid } from "../../model/errors.ts";
import { isJsonObject, type JsonObject } from "../../model/json.ts";
import { LINK_TYPE } from "../../model/streams/events.ts";
import { fieldOf } from "./field-names.ts";

/** With `?embed=body`, a server's feed gives each entry these beside the event. They describe the entry itself. */
export const FEED_ENTRY_KEYS = new Set([
  ..."title id author summary links positionStreamId".split(" "),
  ..."content retryCount isMetaData linkMetaData isLinkMetaData isRedacted".split(" "),
]);

/** Fields that only a feed's entries have under these names. */
export const FEED_FIELD_NAMES = { created: "updated", position: "positionEventNumber" };

/** A page of a server's HTTP feed. `mayBeBody` is whether an object that is not an event would be taken as a body. */
export function isFeedPage(object: JsonObject, mayBeBody: boolean): boolean {
  if (!Array.isArray(object.entries)) return false;
  const fields = Object.keys(object).map(fieldOf);
  if (fields.includes("type") || fields.includes("data")) return false;
  return !mayBeBody || fields.includes("stream") || "headOfStream" in object;
}

/** With `?embed=content`, and when one event is asked for, the event is under `content`. */
export function hasEventAsContent(object: JsonObject): boolean {
  return isJsonObject(object.content) && "eventStreamId" in object.content && "summary" in object;
}

/** A link whose event has been deleted or truncated. The feed still lists it, with nothing but its address. */
export function isDeadLink(object: JsonObject): boolean {
  return FEED_FIELD_NAMES.position in object && object.summary === LINK_TYPE && (object.eventType ?? null) === null;
}

export function entryWithoutBody(): Error {
  return invalid(
    "This entry of a feed has no body. Fetch it with ?embed=body, or with ?embed=tryharder if some are not JSON.",
  );
}
