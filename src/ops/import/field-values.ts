// Parses and validates the values of an imported event's fields.

import { invalid } from "../../model/errors.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";

/**
 * Matches ISO 8601 and the variants that databases print: a space for the T, a space before the zone, or a zone without
 * minutes.
 */
const TIME_PATTERN =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:Z|UTC|GMT|([+-]\d\d)(?::?(\d\d))?(?: UTC)?)$/i;
/** The form that an export writes, which `Date.parse` accepts as it is. */
const EXPORTED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const BOOLEAN_BY_TEXT = new Map([
  ...["true", "t", "1"].map((text) => [text, true] as const),
  ...["false", "f", "0"].map((text) => [text, false] as const),
]);

/**
 * Rewrites a time in the form that `Date.parse` is guaranteed to accept. Returns an empty string if it is not a time.
 */
function toIsoTime(text: string): string {
  const [, day, clock = "", hours = "+00", minutes = "00"] = TIME_PATTERN.exec(text) ?? [];
  return day === undefined ? "" : `${day}T${clock.replace(",", ".")}${hours}:${minutes}`;
}

/** Returns milliseconds since the Unix epoch, or undefined if the text is not a time with a zone. */
export function tryParseTime(text: string): number | undefined {
  const time = Date.parse(EXPORTED_TIME.test(text) ? text : toIsoTime(text));
  const dayOfMonth = Number(text.slice(8, 10));
  // `Date.parse` would accept 30 February as a day in March.
  const dayExists = dayOfMonth <= 28 || new Date(text.slice(0, 10)).getUTCDate() === dayOfMonth;
  return dayExists && !Number.isNaN(time) ? time : undefined;
}

/**
 * Also accepts a string of digits, because programs write 64-bit numbers as strings and table cells are always strings.
 */
export function tryParseWholeNumber(value: unknown): number | undefined {
  const number = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof number === "number" && Number.isInteger(number) && number >= 0 ? number : undefined;
}

/** Accepts true and false in the forms that JSON, spreadsheets and databases use. */
export function tryParseBoolean(value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  return typeof value === "string" || typeof value === "number"
    ? BOOLEAN_BY_TEXT.get(String(value).toLowerCase())
    : undefined;
}

export function tryParseBase64(text: string): Uint8Array | undefined {
  const bytes = Buffer.from(text, "base64");
  // Node ignores invalid characters when it decodes base64, so the text is validated by encoding the bytes again.
  return bytes.toString("base64").startsWith(text.replace(/==?$/, "")) ? bytes : undefined;
}

export function parseOptionalString(value: unknown, field: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "string") return value;
  throw invalid(`"${field}" must be a string.`);
}

export function parseCreatedField(value: unknown): number | undefined {
  const text = parseOptionalString(value, "created");
  if (text === undefined) return undefined;
  const time = tryParseTime(text);
  if (time !== undefined) return time;
  throw invalid(`"created" is "${text}", not a time with its zone such as 2026-01-02T03:04:05Z.`);
}

export function parseRevisionField(value: unknown): number | undefined {
  if (value === undefined || value === null) return undefined;
  const revision = tryParseWholeNumber(value);
  if (revision === undefined) throw invalid('"revision" must be a whole number, 0 or more.');
  return Math.min(revision, END_OF_STREAM);
}

export function parseJsonField(value: unknown): boolean {
  const isJson = tryParseBoolean(value ?? true);
  if (isJson === undefined) throw invalid('"json" must be true or false.');
  return isJson;
}
