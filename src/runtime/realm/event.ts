import { linkMetadataOf, type PackedEvent, PLAIN_BYTES } from "../../model/projections/packed-event.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";
import { getOwnPropertyNames, hasOwn, isObject, NativeDate, NativeProxy, parse, stringify } from "./builtins.ts";

/** What is known of an event before one of the projection's functions is given it. */
export interface EventFields {
  packed: PackedEvent;
  category: string | null;
  partition: string;
  /** The parsed body of a JSON event. Without it, the body is parsed when it is read. */
  body: unknown;
}

/** What stands behind an event's proxy. It starts empty, as most handlers read only a field or two. */
type EventObject = Record<string | symbol, unknown>;

/** An event's own keys from the start, in a server's order. */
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

/** Undefined for a JSON event whose body is empty or malformed, which a server skips. */
export function fieldsOf(packed: PackedEvent, category: string | null, partition = ""): EventFields | undefined {
  try {
    return { packed, category, partition, body: packed[5] === 1 ? parse(packed[6]) : undefined };
  } catch {
    return undefined;
  }
}

/** V8 copies a shorter piece of a string, and no joined event has a longer field. */
const SLICE_LENGTHS = { least: 13, most: PLAIN_BYTES };

/** A copy of what may be a slice of a page, which a state that kept the slice would keep whole. */
export function detached(text: string): string {
  return text.length < SLICE_LENGTHS.least || text.length > SLICE_LENGTHS.most ? text : ` ${text}`.slice(1);
}

/** Undefined when the name is none of `PLAIN_FIELDS`. */
function plainField({ packed, category, partition }: EventFields, name: string | symbol): unknown {
  switch (name) {
    case "streamId":
      return detached(packed[0]);
    case "sequenceNumber":
      return packed[1] === END_OF_STREAM ? 2 ** 63 : packed[1];
    case "eventType":
      return detached(packed[2] as string);
    case "eventId":
      return detached(packed[3]);
    case "created":
      return new NativeDate(packed[4]).toISOString().replace("Z", "0000Z");
    case "isJson":
      return packed[5] === 1;
    case "bodyRaw":
      return detached(packed[6]) || null;
    case "metadataRaw":
      return detached(packed[7]) || null;
    case "linkMetadataRaw":
      return packed[8] ? detached(linkMetadataOf(packed[8], packed[0], packed[3], stringify)) : null;
    case "category":
      return category;
    case "partition":
      return detached(partition);
    default:
      return undefined;
  }
}

/** The key under which an event gives a copy of itself. No source can name it. */
const COPY = Symbol("copy");

let isListingForSave = false;

/**
 * Makes an event's fields read-only, and works each out when it is read. As on a server, a parsed field is not an own
 * key before that, so a spread misses it, and an object that is assigned to it first takes its place.
 */
class EventTraps implements ProxyHandler<EventObject> {
  private mayAddKeys = true;

  constructor(private readonly fields: EventFields) {}

  get(event: EventObject, name: string | symbol): unknown {
    if (name === "body" || name === "data") return this.readBody(event);
    if (name === "metadata") return this.readMetadata(event, name, this.fields.packed[7]);
    if (name === "linkMetadata") return this.readMetadata(event, name, plainField(this.fields, "linkMetadataRaw"));
    if (name === COPY) return this.copyOf(event);
    const value = plainField(this.fields, name);
    return value === undefined ? event[name] : value;
  }

  set(event: EventObject, name: string | symbol, value: unknown): boolean {
    return isReadOnly(event, name) || Reflect.set(event, name, value);
  }

  deleteProperty(event: EventObject, name: string | symbol): boolean {
    return isReadOnly(event, name) || Reflect.deleteProperty(event, name);
  }

  has(event: EventObject, name: string | symbol): boolean {
    return PLAIN_FIELDS.includes(name) || name in event;
  }

  getOwnPropertyDescriptor(event: EventObject, name: string | symbol): PropertyDescriptor | undefined {
    this.store(event, name);
    return Reflect.getOwnPropertyDescriptor(event, name);
  }

  ownKeys(event: EventObject): (string | symbol)[] {
    if (isListingForSave) {
      isListingForSave = false;
      for (const name of PARSED_FIELDS) this.get(event, name);
    }
    return PLAIN_FIELDS.concat(Reflect.ownKeys(event).filter((name) => !PLAIN_FIELDS.includes(name)));
  }

  preventExtensions(event: EventObject): boolean {
    for (const name of PLAIN_FIELDS) this.store(event, name);
    this.mayAddKeys = false;
    return Reflect.preventExtensions(event);
  }

  /** A proxy's answers about a frozen object must agree with what that object holds. */
  private store(event: EventObject, name: string | symbol): void {
    if (!hasOwn(event, name) && PLAIN_FIELDS.includes(name)) event[name] = plainField(this.fields, name);
  }

  private readBody(event: EventObject): unknown {
    const { fields } = this;
    if (isObject(event.body)) return event.body;
    if (fields.packed[5] !== 1) return undefined;
    fields.body ??= parse(fields.packed[6]);
    if (this.mayAddKeys) {
      event.body = fields.body;
      event.data = fields.body;
    }
    return fields.body;
  }

  private readMetadata(event: EventObject, name: "metadata" | "linkMetadata", raw: unknown): unknown {
    if (isObject(event[name])) return event[name];
    const value = raw ? parse(raw as string) : null;
    if (this.mayAddKeys) event[name] = value;
    return value;
  }

  private copyOf(event: EventObject): object {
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

function isReadOnly(event: EventObject, name: string | symbol): boolean {
  return PLAIN_FIELDS.includes(name) || (PARSED_FIELDS.includes(name) && hasOwn(event, name));
}

/** What becomes the state when there is no handler. */
export function bodyOf({ packed, body }: EventFields): unknown {
  return packed[5] === 1 ? body : detached(packed[6]) || null;
}

/** Each call gives a new event, as each function gets its own on a server. */
export function eventOf(fields: EventFields): object {
  return new NativeProxy({}, new EventTraps(fields));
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
