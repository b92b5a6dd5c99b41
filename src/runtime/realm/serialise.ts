import { LIMITS } from "../../model/limits.ts";
import { formatBytes } from "../../model/quantities.ts";
import { getOwnPropertyNames, isArray, isFunction, isView, NativeError, NativeMap, stringify } from "./builtins.ts";

/** V8 has these as own properties, and a server's interpreter does not. */
const V8_KEYS = ["stack", "prototype", "arguments", "caller"];

/** Hidden properties count too, such as an error's message. */
function savedKeys(value: object): string[] {
  if (isView(value)) return [];
  const names = getOwnPropertyNames(value);
  return isFunction(value) || value instanceof NativeError ? names.filter((name) => !V8_KEYS.includes(name)) : names;
}

const MOST_LABELS = 1_000;
const LONGEST_LABEL = 100;
const labels = new NativeMap<string, string>();

/** `"key":`. States have the same few keys over and over, and quoting one costs more than all else in writing it. */
function labelOf(key: string): string {
  let label = labels.get(key);
  if (label === undefined) {
    label = `${stringify(key)}:`;
    if (labels.size < MOST_LABELS && key.length <= LONGEST_LABEL) labels.set(key, label);
  }
  return label;
}

function write(value: unknown, depth: number, what: string): string {
  switch (typeof value) {
    case "string":
      return stringify(value);
    case "number":
      return value - value === 0 ? `${value}` : "null";
    case "boolean":
      return value ? "true" : "false";
    case "bigint":
      return `"${value}"`;
    case "symbol":
      throw new NativeError(`${what} holds a Symbol, which cannot be saved`);
  }
  if (value === null || value === undefined) return "null";
  if (depth >= LIMITS.nesting) {
    throw new NativeError(`${what} refers to itself, or nests deeper than the limit of ${LIMITS.nesting} levels`);
  }
  let text = "";
  if (isArray(value)) {
    for (let at = 0; at < value.length; at++) text += (at ? "," : "") + write(value[at], depth + 1, what);
    return `[${text}]`;
  }
  for (const key of savedKeys(value)) {
    const member = (value as Record<string, unknown>)[key];
    if (member !== undefined) text += (text ? "," : "") + labelOf(key) + write(member, depth + 1, what);
  }
  return `{${text}}`;
}

function utf8Length(text: string): number {
  let bytes = text.length;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit >= 0x80) bytes += unit < 0x800 || (unit >= 0xd800 && unit < 0xe000) ? 1 : 2;
  }
  return bytes;
}

export function checkSize(text: string, limit: number, what: string): void {
  if (text.length * 3 > limit && (text.length > limit || utf8Length(text) > limit)) {
    throw new NativeError(`${what} is over the limit of ${formatBytes(limit)}`);
  }
}

/** JSON as a server writes it: by own properties, without `toJSON`. `what` names the value in a refusal. */
export function serialise(value: unknown, what: string): string {
  return write(value, 0, what);
}

/** For data of our own. The native way is much quicker, unless the source has given all objects a `toJSON`. */
export function plainJson(value: object): string {
  return "toJSON" in [] || "toJSON" in {} ? serialise(value, "The reply") : stringify(value);
}

/** A state or a result in its saved form. Null and undefined have none. */
export function savedForm(value: unknown, what: string): string | undefined {
  if (value === null || value === undefined) return undefined;
  const text = serialise(value, what);
  checkSize(text, LIMITS.stateBytes, what);
  return text;
}
