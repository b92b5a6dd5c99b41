// Maps the keys of JSON objects and the column names of tables to the fields of an event.

import { EstuiError } from "../../model/errors.ts";

export type BodyPart = "data" | "metadata";

/**
 * The format of an event, as inferred from its keys: the output of `estui export`, an entry of a server's HTTP feed,
 * another program's output with the server's field names, or `plain` input with estui's field names.
 */
export type EventFormat = "export" | "feed" | "server-names" | "plain";

/** Returns the three fields that can hold the data or the metadata: as JSON, as text and as base64. */
export const bodyFieldsOf = (part: BodyPart): [string, string, string] => [part, `${part}Text`, `${part}Base64`];
export const DATA_FIELDS: string[] = bodyFieldsOf("data");
const METADATA_FIELDS = bodyFieldsOf("metadata");
/** These fields record where an exported event was read from. An import does not store them. */
export const PROVENANCE_FIELDS = ["position", "link", "deadLink"];
/** Every line of an export has these fields. */
const EXPORT_FIELDS = ["stream", "revision", "position", "id", "type", "created"];

const ESTUI_FIELDS = [...EXPORT_FIELDS, ...PROVENANCE_FIELDS, "json"];
/**
 * The server's names take precedence over estui's, and earlier ones over later ones. Next to `eventId`, for example,
 * `id` means something else, such as the URL of a feed entry.
 */
const FIELD_BY_SERVER_NAME = {
  eventStreamId: "stream",
  streamId: "stream",
  streamName: "stream",
  eventType: "type",
  eventId: "id",
  eventNumber: "revision",
  isJson: "json",
};

const normalizeName = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");
const FIELD_BY_NAME = new Map<string, { field: string; rank: number }>([
  ...[...ESTUI_FIELDS, ...DATA_FIELDS, ...METADATA_FIELDS].map(
    (field) => [normalizeName(field), { field, rank: 0 }] as const,
  ),
  ...Object.entries(FIELD_BY_SERVER_NAME).map(
    ([name, field], index) => [normalizeName(name), { field, rank: 100 - index }] as const,
  ),
]);

const lookUpName = (name: string) => FIELD_BY_NAME.get(name) ?? FIELD_BY_NAME.get(normalizeName(name));

export function fieldOf(name: string): string | undefined {
  return lookUpName(name)?.field;
}

export function isServerName(name: string): boolean {
  return Boolean(lookUpName(name)?.rank);
}

/** Maps each event field to the key or column among `names` that holds it. Throws if two of equal precedence do. */
export function namesByField(names: string[]): Map<string, string> {
  const found = new Map<string, string>();
  for (const name of names) {
    const match = lookUpName(name);
    if (!match) continue;
    const existing = found.get(match.field);
    const existingRank = existing === undefined ? -1 : (lookUpName(existing)?.rank ?? 0);
    if (existingRank === match.rank)
      throw new EstuiError("invalid", `It has both "${existing}" and "${name}". Keep one.`);
    if (existingRank < match.rank) found.set(match.field, name);
  }
  return found;
}

/** Infers the format from the result of `namesByField`. Feed entries are recognised separately. */
export function detectFormat(names: Map<string, string>): EventFormat {
  if (["stream", "type"].some((field) => isServerName(names.get(field) ?? ""))) return "server-names";
  return EXPORT_FIELDS.every((field) => names.has(field)) ? "export" : "plain";
}
