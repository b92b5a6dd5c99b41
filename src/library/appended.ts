import { invalid, messageOf } from "../model/errors.ts";
import type { ExpectedRevision, NewEvent } from "../model/streams/events.ts";
import { bytesOf } from "../model/text/text.ts";

// Callers in plain JavaScript have no compiler to refuse what these checks do.

export interface EventToAppend {
  type: string;
  /** Written as JSON, or as it is if it is a `Uint8Array`. `{}` by default. */
  data?: unknown;
  metadata?: unknown;
  /** A UUID. An append that repeats its ids writes nothing. */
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

export function newEventOf(event: EventToAppend): NewEvent {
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
