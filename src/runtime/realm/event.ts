import { END_OF_STREAM } from "../../model/events.ts";
import { linkMetadataOf, type PackedEvent, PLAIN_BYTES } from "../../model/packed-event.ts";
import { getOwnPropertyNames, hasOwn, isObject, NativeDate, NativeProxy, parse, stringify } from "./builtins.ts";

/** What is known of an event before one of the projection's functions is given it. */
export interface EventFields {
  packed: PackedEvent;
  category: string | null;
  partition: string;
  /** The parsed body of a JSON event. Without it, the body is parsed when it is read. */
  body: unknown;
}

/** The event that a handler sees, with its keys in a server's order. The optional ones are added when they are read. */
interface EventObject {
  partition: string;
  /** A number until it is read. */
  created: number | string;
  bodyRaw: string | null;
  metadataRaw: string | null;
  streamId: string;
  eventId: string;
  eventType: string;
  /** The position of a category's own link, until it is read. */
  linkMetadataRaw: string | number | null;
  isJson: boolean;
  category: string | null;
  sequenceNumber: number;
  body?: unknown;
  data?: unknown;
  metadata?: unknown;
  linkMetadata?: unknown;
}

const PARSED_FIELDS = ["body", "data", "metadata", "linkMetadata"] as const;

/** Undefined for a JSON event whose body is empty or malformed, which a server skips. */
export function fieldsOf(packed: PackedEvent, category: string | null, partition = ""): EventFields | undefined {
  try {
    return { packed, category, partition, body: packed[5] === 1 ? parse(packed[6]) : undefined };
  } catch {
    return undefined;
  }
}

function objectOf({ packed, category, partition }: EventFields): EventObject {
  return {
    partition,
    created: packed[4],
    bodyRaw: packed[6] || null,
    metadataRaw: packed[7] || null,
    streamId: packed[0],
    eventId: packed[3],
    eventType: packed[2] as string,
    linkMetadataRaw: packed[8] || null,
    isJson: packed[5] === 1,
    category,
    sequenceNumber: packed[1] === END_OF_STREAM ? 2 ** 63 : packed[1],
  };
}

const FIELD_NAMES = new Set<string | symbol>([
  ...Object.keys(objectOf({ packed: ["", 0, "", "", 0, 0, "", "", ""], category: null, partition: "", body: null })),
  ...PARSED_FIELDS,
]);

/** V8 copies a shorter piece of a string, and no joined event has a longer field. */
const SLICE_LENGTHS = { least: 13, most: PLAIN_BYTES };

/** A copy of what may be a slice of a page, which a state that kept the slice would keep whole. */
export function detached(text: string): string {
  return text.length < SLICE_LENGTHS.least || text.length > SLICE_LENGTHS.most ? text : ` ${text}`.slice(1);
}

function createdOf(event: EventObject): string {
  if (typeof event.created === "number")
    event.created = new NativeDate(event.created).toISOString().replace("Z", "0000Z");
  return event.created;
}

function rawLinkMetadataOf(event: EventObject): string | null {
  if (typeof event.linkMetadataRaw === "number") {
    event.linkMetadataRaw = linkMetadataOf(event.linkMetadataRaw, event.streamId, event.eventId, stringify);
  }
  return event.linkMetadataRaw;
}

/** The key under which an event gives a copy of itself. No source can name it. */
const COPY = Symbol("copy");

let isListingForSave = false;

/**
 * Makes an event's fields read-only, and works out the costly ones when they are read. As on a server, a parsed field
 * is not an own key before that, so a spread misses it, and an object that is assigned to it first takes its place.
 */
class EventTraps implements ProxyHandler<EventObject> {
  private isExtendable = true;

  constructor(private body: unknown) {}

  get(event: EventObject, name: string | symbol): unknown {
    if (name === "body" || name === "data") return this.readBody(event);
    if (name === "metadata") return this.readMetadata(event, name, event.metadataRaw);
    if (name === "linkMetadata") return this.readMetadata(event, name, rawLinkMetadataOf(event));
    if (name === "created") return createdOf(event);
    if (name === COPY) return this.copyOf(event);
    const value = name === "linkMetadataRaw" ? rawLinkMetadataOf(event) : event[name as keyof EventObject];
    return typeof value === "string" ? detached(value) : value;
  }

  set(event: EventObject, name: string | symbol, value: unknown): boolean {
    return isReadOnly(event, name) || Reflect.set(event, name, value);
  }

  deleteProperty(event: EventObject, name: string | symbol): boolean {
    return isReadOnly(event, name) || Reflect.deleteProperty(event, name);
  }

  ownKeys(event: EventObject): (string | symbol)[] {
    // Whoever lists the keys may go on to read the values from their descriptors, which does not call `get`.
    createdOf(event);
    rawLinkMetadataOf(event);
    if (isListingForSave) {
      isListingForSave = false;
      for (const name of PARSED_FIELDS) this.get(event, name);
    }
    return Reflect.ownKeys(event);
  }

  preventExtensions(event: EventObject): boolean {
    this.isExtendable = false;
    return Reflect.preventExtensions(event);
  }

  private readBody(event: EventObject): unknown {
    if (isObject(event.body)) return event.body;
    if (!event.isJson) return undefined;
    this.body ??= parse(event.bodyRaw as string);
    if (this.isExtendable) {
      event.body = this.body;
      event.data = this.body;
    }
    return this.body;
  }

  private readMetadata(event: EventObject, name: "metadata" | "linkMetadata", raw: string | null): unknown {
    if (isObject(event[name])) return event[name];
    const value = raw === null ? null : parse(raw);
    if (this.isExtendable) event[name] = value;
    return value;
  }

  private copyOf(event: EventObject): object {
    const copy = new NativeProxy({ ...event }, new EventTraps(this.body));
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

function isReadOnly(event: EventObject, name: string | symbol): boolean {
  return FIELD_NAMES.has(name) && hasOwn(event, name);
}

/** What becomes the state when there is no handler. */
export function bodyOf({ packed, body }: EventFields): unknown {
  return packed[5] === 1 ? body : detached(packed[6]) || null;
}

/** Each call gives a new event, as each function gets its own on a server. */
export function eventOf(fields: EventFields): object {
  return new NativeProxy(objectOf(fields), new EventTraps(fields.body));
}

/** A value's own property names. For an event they include the fields not yet read, since a server saves those too. */
export function namesToSave(value: object): string[] {
  isListingForSave = true;
  try {
    return getOwnPropertyNames(value);
  } finally {
    isListingForSave = false;
  }
}

/** A plain object with all of an event's fields, made without changing the event. Undefined for any other value. */
export function copyOfEvent(value: object): object | undefined {
  return (value as { [COPY]?: object })[COPY];
}
