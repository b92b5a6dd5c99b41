import { invalid } from "../../model/errors.ts";
import { END_OF_STREAM } from "../../model/streams/events.ts";

/** ISO 8601, and what databases print: a space for the T, a space before the zone, and a zone of hours alone. */
const TIME =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:Z|UTC|GMT|([+-]\d\d)(?::?(\d\d))?(?: UTC)?)$/i;
/** The usual form, which needs no rewriting. */
const EXPORTED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const FLAGS = new Map([
  ...["true", "t", "1"].map((text) => [text, true] as const),
  ...["false", "f", "0"].map((text) => [text, false] as const),
]);

/** In the form that `Date.parse` is sure to take, or empty. */
function standardTime(text: string): string {
  const [, day, clock = "", hours = "+00", minutes = "00"] = TIME.exec(text) ?? [];
  return day === undefined ? "" : `${day}T${clock.replace(",", ".")}${hours}:${minutes}`;
}

/** Milliseconds since 1970, or undefined when the text is not a time with its zone. */
export function tryParseTime(text: string): number | undefined {
  const time = Date.parse(EXPORTED_TIME.test(text) ? text : standardTime(text));
  const dayOfMonth = Number(text.slice(8, 10));
  // Date.parse takes 30 February for a day in March.
  const dayExists = dayOfMonth <= 28 || new Date(text.slice(0, 10)).getUTCDate() === dayOfMonth;
  return dayExists && !Number.isNaN(time) ? time : undefined;
}

/** Programs write 64-bit numbers as strings, and a table has nothing else. */
export function tryParseWholeNumber(value: unknown): number | undefined {
  const number = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof number === "number" && Number.isInteger(number) && number >= 0 ? number : undefined;
}

/** As JSON, spreadsheets and databases write true and false. */
export function tryParseFlag(value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  return typeof value === "string" || typeof value === "number" ? FLAGS.get(String(value).toLowerCase()) : undefined;
}

export function tryParseBase64(text: string): Uint8Array | undefined {
  const bytes = Buffer.from(text, "base64");
  // Node passes over whatever is not base64, so only encoding it again tells.
  return bytes.toString("base64").startsWith(text.replace(/==?$/, "")) ? bytes : undefined;
}

export function optionalText(value: unknown, field: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "string") return value;
  throw invalid(`"${field}" must be a string.`);
}

export function createdOf(value: unknown): number | undefined {
  const text = optionalText(value, "created");
  if (text === undefined) return undefined;
  const time = tryParseTime(text);
  if (time !== undefined) return time;
  throw invalid(`"created" is "${text}", not a time with its zone such as 2026-01-02T03:04:05Z.`);
}

export function revisionOf(value: unknown): number | undefined {
  if (value === undefined || value === null) return undefined;
  const revision = tryParseWholeNumber(value);
  if (revision === undefined) throw invalid('"revision" must be a whole number, 0 or more.');
  return Math.min(revision, END_OF_STREAM);
}

export function isJsonOf(value: unknown): boolean {
  const isJson = tryParseFlag(value ?? true);
  if (isJson === undefined) throw invalid('"json" must be true or false.');
  return isJson;
}
