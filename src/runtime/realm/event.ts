import { END_OF_STREAM } from "../../model/events.ts";
import type { WireEvent } from "../protocol.ts";
import { NativeDate, NativeProxy, parse } from "./builtins.ts";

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
  linkMetadataRaw: string | null;
}

/** Undefined for a JSON event whose body is empty or malformed, which a server skips. */
export function fieldsOf(wire: WireEvent, category: string | null): EventFields | undefined {
  const [, streamId, revision, eventType, eventId, created, isJson, bodyRaw, metadataRaw, linkMetadataRaw] = wire;
  let body: unknown;
  try {
    body = isJson ? parse(bodyRaw) : undefined;
  } catch {
    return undefined;
  }
  return {
    streamId,
    sequenceNumber: revision === END_OF_STREAM ? 2 ** 63 : revision,
    eventType,
    eventId,
    created,
    isJson,
    category,
    partition: "",
    body,
    data: body,
    bodyRaw: bodyRaw || null,
    metadata: undefined,
    metadataRaw: metadataRaw || null,
    linkMetadata: undefined,
    linkMetadataRaw: linkMetadataRaw || null,
  };
}

const FIELD_NAMES = new Set<string | symbol>(
  Object.keys(fieldsOf(["", "", 0, "", "", 0, false, "", "", ""], null) ?? {}),
);

/** A proxy, since getters would have to be defined on each event to be seen by `Object.keys` and a spread. */
const readOnlyAndLazy: ProxyHandler<EventFields> = {
  get(fields, name) {
    if (name === "metadata" || name === "linkMetadata") {
      const raw = name === "metadata" ? fields.metadataRaw : fields.linkMetadataRaw;
      fields[name] ??= raw === null ? null : parse(raw);
    } else if (name === "created" && typeof fields.created === "number") {
      fields.created = new NativeDate(fields.created).toISOString().replace("Z", "0000Z");
    }
    return fields[name as keyof EventFields];
  },
  set(fields, name, value) {
    if (!FIELD_NAMES.has(name)) (fields as unknown as Record<string | symbol, unknown>)[name] = value;
    return true;
  },
};

export function eventOf(fields: EventFields): object {
  return new NativeProxy(fields, readOnlyAndLazy);
}
