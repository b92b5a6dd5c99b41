// The event object that a projection's functions are called with. It is a proxy that computes each field on demand.

import { linkMetadataOf, MAX_PLAIN_BYTES, type PackedEvent } from "../../model/projections/packed-event.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";
import { getOwnPropertyNames, hasOwn, isObject, NativeDate, NativeProxy, parse, stringify } from "./builtins.ts";
import { BODY, CREATED, ID, IS_JSON, LINK, METADATA, REVISION, STREAM, TYPE } from "./packed-fields.ts";

/** The data from which an event object is created. */
export interface EventFields {
  packed: PackedEvent;
  category: string | null;
  partition: string;
  /** The parsed body of a JSON event. Without it, the body is parsed when it is read. */
  body: unknown;
}

/** The target of an event's proxy. It starts empty, because most handlers read only a field or two. */
type EventProxyTarget = Record<string | symbol, unknown>;

/** The own keys that every event has from the start, in the same order as on a server. */
const PLAIN_FIELDS: (string | symbol)[] = [
  "partition",
  "created",
  "bodyRaw",
  "metadataRaw",
  "streamId",
  "eventId",
  "eventType",
  "linkMetadataRaw",
  "isJson",
  "category",
  "sequenceNumber",
];

/** These become own keys when they are read. */
const PARSED_FIELDS: (string | symbol)[] = ["body", "data", "metadata", "linkMetadata"];

/** Parses the body. Returns undefined for a JSON event whose body is empty or malformed, which a server skips. */
export function parseEventFields(
  packed: PackedEvent,
  category: string | null,
  partition = "",
): EventFields | undefined {
  try {
    return { packed, category, partition, body: packed[IS_JSON] === 1 ? parse(packed[BODY]) : undefined };
  } catch {
    return undefined;
  }
}

/**
 * Only a string of such a length can be a slice of a page: V8 copies a shorter substring, and an event in the joined
 * format has no longer field.
 */
const SLICE_LENGTHS = { min: 13, max: MAX_PLAIN_BYTES };

/** Copies a string that may be a slice of a page. A state that kept the slice would keep the whole page in memory. */
export function detachString(text: string): string {
  return text.length < SLICE_LENGTHS.min || text.length > SLICE_LENGTHS.max ? text : ` ${text}`.slice(1);
}

/** Returns undefined if the name is not one of `PLAIN_FIELDS`. */
function readPlainField({ packed, category, partition }: EventFields, name: string | symbol): unknown {
  switch (name) {
    case "streamId":
      return detachString(packed[STREAM]);
    case "sequenceNumber":
      return packed[REVISION] === END_OF_STREAM ? 2 ** 63 : packed[REVISION];
    case "eventType":
      return detachString(packed[TYPE] as string);
    case "eventId":
      return detachString(packed[ID]);
    case "created":
      return new NativeDate(packed[CREATED]).toISOString().replace("Z", "0000Z");
    case "isJson":
      return packed[IS_JSON] === 1;
    case "bodyRaw":
      return detachString(packed[BODY]) || null;
    case "metadataRaw":
      return detachString(packed[METADATA]) || null;
    case "linkMetadataRaw":
      return packed[LINK] ? detachString(linkMetadataOf(packed[LINK], packed[STREAM], packed[ID], stringify)) : null;
    case "category":
      return category;
    case "partition":
      return detachString(partition);
    default:
      return undefined;
  }
}

/** Reading this key of an event returns a plain copy of the event. A source has no name for the symbol. */
const COPY = Symbol("copy");

/** Set while `listKeysToSave` runs, so that an event lists its unread fields too. */
let isListingForSave = false;

/**
 * Makes an event's fields read-only, and computes each one when it is read. As on a server, a parsed field is not an
 * own key until it is read. So a spread omits it, and an object that is assigned to it before then replaces it.
 */
class EventTraps implements ProxyHandler<EventProxyTarget> {
  private mayAddKeys = true;

  constructor(private readonly fields: EventFields) {}

  get(event: EventProxyTarget, name: string | symbol): unknown {
    if (name === "body" || name === "data") return this.readBody(event);
    if (name === "metadata") return this.readMetadata(event, name, this.fields.packed[METADATA]);
    if (name === "linkMetadata") return this.readMetadata(event, name, readPlainField(this.fields, "linkMetadataRaw"));
    if (name === COPY) return this.copyOf(event);
    const value = readPlainField(this.fields, name);
    return value === undefined ? event[name] : value;
  }

  set(event: EventProxyTarget, name: string | symbol, value: unknown): boolean {
    return isReadOnly(event, name) || Reflect.set(event, name, value);
  }

  deleteProperty(event: EventProxyTarget, name: string | symbol): boolean {
    return isReadOnly(event, name) || Reflect.deleteProperty(event, name);
  }

  has(event: EventProxyTarget, name: string | symbol): boolean {
    return PLAIN_FIELDS.includes(name) || name in event;
  }

  getOwnPropertyDescriptor(event: EventProxyTarget, name: string | symbol): PropertyDescriptor | undefined {
    this.storeOnTarget(event, name);
    return Reflect.getOwnPropertyDescriptor(event, name);
  }

  ownKeys(event: EventProxyTarget): (string | symbol)[] {
    if (isListingForSave) {
      isListingForSave = false;
      for (const name of PARSED_FIELDS) this.get(event, name);
    }
    return PLAIN_FIELDS.concat(Reflect.ownKeys(event).filter((name) => !PLAIN_FIELDS.includes(name)));
  }

  preventExtensions(event: EventProxyTarget): boolean {
    for (const name of PLAIN_FIELDS) this.storeOnTarget(event, name);
    this.mayAddKeys = false;
    return Reflect.preventExtensions(event);
  }

  /** Copies a field to the proxy's target, because a proxy must agree with its target once the event is frozen. */
  private storeOnTarget(event: EventProxyTarget, name: string | symbol): void {
    if (!hasOwn(event, name) && PLAIN_FIELDS.includes(name)) event[name] = readPlainField(this.fields, name);
  }

  private readBody(event: EventProxyTarget): unknown {
    const { fields } = this;
    if (isObject(event.body)) return event.body;
    if (fields.packed[IS_JSON] !== 1) return undefined;
    fields.body ??= parse(fields.packed[BODY]);
    if (this.mayAddKeys) {
      event.body = fields.body;
      event.data = fields.body;
    }
    return fields.body;
  }

  private readMetadata(event: EventProxyTarget, name: "metadata" | "linkMetadata", raw: unknown): unknown {
    if (isObject(event[name])) return event[name];
    const value = raw ? parse(raw as string) : null;
    if (this.mayAddKeys) event[name] = value;
    return value;
  }

  private copyOf(event: EventProxyTarget): object {
    const copy = new NativeProxy({ ...event }, new EventTraps(this.fields));
    for (const name of PARSED_FIELDS) {
      try {
        copy[name];
      } catch {
        // Malformed metadata is shown only as its text.
      }
    }
    const { streamId, sequenceNumber, eventType, body, ...rest } = copy;
    return { streamId, sequenceNumber, eventType, body, ...rest };
  }
}

function isReadOnly(event: EventProxyTarget, name: string | symbol): boolean {
  return PLAIN_FIELDS.includes(name) || (PARSED_FIELDS.includes(name) && hasOwn(event, name));
}

/** Returns the event's body, which becomes the state when the projection has no handler. */
export function bodyAsState({ packed, body }: EventFields): unknown {
  return packed[IS_JSON] === 1 ? body : detachString(packed[BODY]) || null;
}

/** Creates a new event object on each call, because on a server each function receives its own. */
export function createEventObject(fields: EventFields): object {
  return new NativeProxy({}, new EventTraps(fields));
}

/** Returns a value's own property names. For an event they include unread fields, because a server saves those too. */
export function listKeysToSave(value: object): string[] {
  isListingForSave = true;
  try {
    return getOwnPropertyNames(value);
  } finally {
    isListingForSave = false;
  }
}

/**
 * Returns a plain object with all of an event's fields, without changing the event. Returns undefined for other values.
 */
export function copyOfEvent(value: object): object | undefined {
  return (value as { [COPY]?: object })[COPY];
}
