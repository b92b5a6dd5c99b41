import { END_OF_STREAM } from "../../model/events.ts";
import { linkMetadataOf, type PackedEvent, PLAIN_BYTES } from "../../model/packed-event.ts";
import { NativeDate, NativeProxy, parse, stringify } from "./builtins.ts";

/** The fields that handlers see. Those that cost something to make are made when they are first read. */
export interface EventFields {
  streamId: string;
  sequenceNumber: number;
  eventType: string;
  eventId: string;
  created: number | string;
  isJson: boolean;
  category: string | null;
  partition: string;
  body: unknown;
  data: unknown;
  bodyRaw: string | null;
  metadata: unknown;
  metadataRaw: string | null;
  linkMetadata: unknown;
  linkMetadataRaw: string | number | null;
}

/** Undefined for a JSON event whose body is empty or malformed, which a server skips. */
export function fieldsOf(packed: PackedEvent, category: string | null, partition = ""): EventFields | undefined {
  const isJson = packed[5] === 1;
  const bodyRaw = packed[6];
  let body: unknown;
  try {
    body = isJson ? parse(bodyRaw) : undefined;
  } catch {
    return undefined;
  }
  return {
    streamId: packed[0],
    sequenceNumber: packed[1] === END_OF_STREAM ? 2 ** 63 : packed[1],
    eventType: packed[2] as string,
    eventId: packed[3],
    created: packed[4],
    isJson,
    category,
    partition,
    body,
    data: body,
    bodyRaw: bodyRaw || null,
    metadata: undefined,
    metadataRaw: packed[7] || null,
    linkMetadata: undefined,
    linkMetadataRaw: packed[8] || null,
  };
}

function rawLinkMetadata({ linkMetadataRaw: link, streamId, eventId }: EventFields): string | null {
  return link === null ? null : linkMetadataOf(link, streamId, eventId, stringify);
}

const FIELD_NAMES = new Set<string | symbol>(Object.keys(fieldsOf(["", 0, "", "", 0, 0, "", "", ""], null) ?? {}));

/** V8 copies a shorter piece of a string, and no joined event has a longer field. */
const SLICE_LENGTHS = { least: 13, most: PLAIN_BYTES };

/** A copy of what may be a slice of a page, which a state that kept the slice would keep whole. */
export function detached(text: string): string {
  return text.length < SLICE_LENGTHS.least || text.length > SLICE_LENGTHS.most ? text : ` ${text}`.slice(1);
}

/** A proxy, since getters would have to be defined on each event to be seen by `Object.keys` and a spread. */
const readOnlyAndLazy: ProxyHandler<EventFields> = {
  get(fields, name) {
    if (name === "linkMetadataRaw") return rawLinkMetadata(fields);
    if (name === "metadata" || name === "linkMetadata") {
      const raw = name === "metadata" ? fields.metadataRaw : rawLinkMetadata(fields);
      fields[name] ??= raw === null ? null : parse(raw);
    } else if (name === "created" && typeof fields.created === "number") {
      fields.created = new NativeDate(fields.created).toISOString().replace("Z", "0000Z");
    }
    const value = fields[name as keyof EventFields];
    return typeof value === "string" ? detached(value) : value;
  },
  set(fields, name, value) {
    if (!FIELD_NAMES.has(name)) (fields as unknown as Record<string | symbol, unknown>)[name] = value;
    return true;
  },
};

/** What becomes the state when there is no handler. */
export function bodyOf({ isJson, body, bodyRaw }: EventFields): unknown {
  return isJson ? body : bodyRaw && detached(bodyRaw);
}

export function eventOf(fields: EventFields): object {
  return new NativeProxy(fields, readOnlyAndLazy);
}
