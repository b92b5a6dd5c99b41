import type { ImportedEvent } from "../../model/backend.ts";
import { invalid } from "../../model/errors.ts";
import { checkEvent, END_OF_STREAM } from "../../model/events.ts";
import { type JsonObject, requireJson, tryParseJson } from "../../model/json.ts";
import { checkStreamName } from "../../model/stream-names.ts";
import { bytesOf } from "../../model/text.ts";
import { DATA_FIELDS, isServerName, METADATA_FIELDS, namesByField } from "./field-names.ts";
import { memberTexts } from "./member-texts.ts";

/** For lines that name no stream or no type. */
export interface EventDefaults {
  stream?: string;
  type?: string;
}

export interface EventLine {
  event: ImportedEvent;
  /** Keys that are no part of an event, and so are left out. */
  unknownKeys: string[];
}

const TIME = /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/i;

/** The server's feeds give a body as a string that holds its text, and no metadata as an empty string. */
function unquoteBodies(members: JsonObject, texts: Map<string, string>): void {
  for (const part of ["data", "metadata"]) {
    const value = members[part];
    if (typeof value !== "string") continue;
    if (value === "" || members.json === false || typeof tryParseJson(value) === "object") texts.set(part, value);
  }
}

function optionalText(members: JsonObject, key: string): string | undefined {
  const value = members[key] ?? undefined;
  if (value === undefined || typeof value === "string") return value;
  throw invalid(`"${key}" must be a string.`);
}

function requiredText(members: JsonObject, key: keyof EventDefaults, defaults: EventDefaults): string {
  const value = optionalText(members, key) ?? defaults[key];
  if (value === undefined) throw invalid(`The event has no "${key}". Add one, or give --${key}.`);
  return value;
}

function bytesFrom(members: JsonObject, texts: Map<string, string>, forms: string[]): Uint8Array | undefined {
  const [key, rival] = forms.filter((form) => texts.has(form));
  if (rival) throw invalid(`It has both "${key}" and "${rival}". Keep one.`);
  if (key === undefined) return undefined;
  if (key === forms[0]) return bytesOf(texts.get(key) ?? "");
  const text = optionalText(members, key) ?? "";
  if (key.endsWith("Text")) return bytesOf(text);
  const bytes = Buffer.from(text, "base64");
  // Node passes over whatever is not base64, so only encoding it again tells.
  if (!bytes.toString("base64").startsWith(text.replace(/==?$/, ""))) throw invalid(`"${key}" is not base64.`);
  return bytes;
}

function createdOf(members: JsonObject): number | undefined {
  const text = optionalText(members, "created");
  if (text === undefined) return undefined;
  const day = TIME.exec(text)?.[1];
  const time = Date.parse(text);
  // Date.parse takes 30 February for a day in March.
  if (day && !Number.isNaN(time) && new Date(day).getUTCDate() === Number(day.slice(-2))) return time;
  throw invalid(`"created" is "${text}", not a time with its zone such as 2026-01-02T03:04:05Z.`);
}

function revisionOf({ revision }: JsonObject): number | undefined {
  if (revision === undefined || revision === null) return undefined;
  if (typeof revision !== "number" || !Number.isInteger(revision) || revision < 0) {
    throw invalid('"revision" must be a whole number, 0 or more.');
  }
  return Math.min(revision, END_OF_STREAM);
}

interface Shape {
  keys: string[];
  names: Map<string, string>;
  unknownKeys: string[];
  hasBody: boolean;
}

let lastShape: Shape | undefined;

/** What a line's keys mean. They are nearly always those of the line before. */
function shapeOf(keys: string[]): Shape {
  const last = lastShape;
  if (last?.keys.length === keys.length && keys.every((key, at) => key === last.keys[at])) return last;
  const names = namesByField(keys);
  const known = [...names.values()];
  const unknownKeys = keys.filter((key) => !known.includes(key));
  lastShape = { keys, names, unknownKeys, hasBody: DATA_FIELDS.some((field) => names.has(field)) };
  return lastShape;
}

function eventOf(line: string, written: JsonObject, defaults: EventDefaults): EventLine {
  const { names, unknownKeys, hasBody } = shapeOf(Object.keys(written));
  const members: JsonObject = {};
  for (const [field, name] of names) members[field] = written[name];
  if (!hasBody && !("stream" in members) && defaults.stream !== undefined && defaults.type !== undefined) {
    return {
      event: { stream: defaults.stream, type: defaults.type, isJson: true, data: bytesOf(line) },
      unknownKeys: [],
    };
  }

  const stream = requiredText(members, "stream", defaults);
  const type = requiredText(members, "type", defaults);
  if (!hasBody && unknownKeys.length > 0) {
    throw invalid(`The event has "${unknownKeys[0]}" but no "data". Put its body under "data".`);
  }
  const isJson = members.json ?? true;
  if (typeof isJson !== "boolean") throw invalid('"json" must be true or false.');
  const writtenTexts = memberTexts(line);
  const texts = new Map<string, string>();
  for (const [field, name] of names) texts.set(field, writtenTexts.get(name) ?? "");
  if (isServerName(names.get("type") ?? "")) unquoteBodies(members, texts);
  const event: ImportedEvent = {
    stream,
    type,
    isJson,
    id: optionalText(members, "id"),
    revision: revisionOf(members),
    created: createdOf(members),
    data: bytesFrom(members, texts, DATA_FIELDS) ?? bytesOf("{}"),
    metadata: bytesFrom(members, texts, METADATA_FIELDS),
  };
  return { event, unknownKeys };
}

/**
 * The reverse of `eventJson`, for text that starts as an object. Given both defaults, one with
 * no stream and no body is itself the body.
 */
export function parseEventLine(line: string, defaults: EventDefaults = {}, written?: JsonObject): EventLine {
  const json = line.trim();
  const parsed = eventOf(json, written ?? (requireJson(json, "It") as JsonObject), defaults);
  checkStreamName(parsed.event.stream);
  checkEvent(parsed.event);
  return parsed;
}
