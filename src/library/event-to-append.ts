import { invalid, messageOf } from "../model/errors.ts";
import type { ExpectedRevision, NewEvent } from "../model/streams/events.ts";
import { bytesOf } from "../model/text/text.ts";

// The functions here check their arguments at run time, because callers in plain JavaScript get no type errors.

/** An event to write with `Store.append`. */
export interface EventToAppend {
  /** The event type, such as `OrderPlaced`. */
  type: string;
  /** The event's body. A `Uint8Array` is stored as it is, and any other value as JSON. Defaults to `{}`. */
  data?: unknown;
  /** The event's metadata, which is encoded in the same way as `data`. */
  metadata?: unknown;
  /** A UUID, random by default. An append that repeats the ids of an earlier one is a retry, and writes nothing. */
  id?: string;
}

function bytesOfValue(value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const rule = "An event's data and metadata must be JSON values or bytes";
  let json: string | undefined;
  try {
    json = JSON.stringify(value);
  } catch (error) {
    throw invalid(`${rule}: ${messageOf(error).split("\n")[0]}.`);
  }
  if (json === undefined) throw invalid(`${rule}.`);
  return bytesOf(json);
}

export function toNewEvent(event: EventToAppend): NewEvent {
  if (typeof event?.type !== "string") throw invalid('An event needs a type, as in { type: "Placed", data: {} }.');
  const { type, data = {}, metadata, id } = event;
  return {
    id,
    type,
    isJson: !(data instanceof Uint8Array),
    data: bytesOfValue(data),
    metadata: metadata === undefined ? undefined : bytesOfValue(metadata),
  };
}

export function checkedStream(stream: string): string {
  if (typeof stream !== "string") throw invalid("A stream needs a name, as a string.");
  return stream;
}

export function checkedRevision(expected: ExpectedRevision = "any"): ExpectedRevision {
  if (Number.isInteger(expected) || ["any", "no-stream", "exists"].some((word) => word === expected)) return expected;
  throw invalid('The expected revision must be a whole number, not a BigInt, or "any", "no-stream" or "exists".');
}
