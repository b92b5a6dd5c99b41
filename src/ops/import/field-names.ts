import { EstuiError } from "../../model/errors.ts";

export type BodyPart = "data" | "metadata";

/**
 * What wrote an event, to judge by its keys: `export`, a server's HTTP feed, another program that uses the server's
 * names, or someone who uses ours.
 */
export type Origin = "export" | "feed" | "server-names" | "plain";

export const formsOf = (part: BodyPart): [string, string, string] => [part, `${part}Text`, `${part}Base64`];
export const DATA_FIELDS: string[] = formsOf("data");
const METADATA_FIELDS = formsOf("metadata");
/** Where an exported event was read from. An import does not store these. */
export const SOURCE_FIELDS = ["position", "link", "deadLink"];
/** Every line of an export has these. */
const EXPORT_FIELDS = ["stream", "revision", "position", "id", "type", "created"];

const OWN = [...EXPORT_FIELDS, ...SOURCE_FIELDS, "json"];
/** These outrank our own: beside `eventId`, an `id` is something else, such as the address of a feed's entry. */
const SERVER = {
  eventStreamId: "stream",
  streamId: "stream",
  streamName: "stream",
  eventType: "type",
  eventId: "id",
  eventNumber: "revision",
  isJson: "json",
};

const folded = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");
const MEANINGS = new Map<string, { field: string; rank: number }>([
  ...[...OWN, ...DATA_FIELDS, ...METADATA_FIELDS].map((field) => [folded(field), { field, rank: 0 }] as const),
  ...Object.entries(SERVER).map(([name, field], index) => [folded(name), { field, rank: 100 - index }] as const),
]);

const meaningOf = (name: string) => MEANINGS.get(name) ?? MEANINGS.get(folded(name));

export function fieldOf(name: string): string | undefined {
  return meaningOf(name)?.field;
}

export function isServerName(name: string): boolean {
  return Boolean(meaningOf(name)?.rank);
}

/** For each field of an event, the key or column among `names` that holds it. */
export function namesByField(names: string[]): Map<string, string> {
  const found = new Map<string, string>();
  for (const name of names) {
    const meaning = meaningOf(name);
    if (!meaning) continue;
    const rival = found.get(meaning.field);
    const rivalRank = rival === undefined ? -1 : (meaningOf(rival)?.rank ?? 0);
    if (rivalRank === meaning.rank) throw new EstuiError("invalid", `It has both "${rival}" and "${name}". Keep one.`);
    if (rivalRank < meaning.rank) found.set(meaning.field, name);
  }
  return found;
}

/** `names` is what `namesByField` gave. */
export function originOf(names: Map<string, string>): Origin {
  if (["stream", "type"].some((field) => isServerName(names.get(field) ?? ""))) return "server-names";
  return EXPORT_FIELDS.every((field) => names.has(field)) ? "export" : "plain";
}
