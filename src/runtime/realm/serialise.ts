import { LIMITS } from "../../model/limits.ts";
import { formatBytes } from "../../model/quantities.ts";
import { stringify } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { Sketch } from "./sketch.ts";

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
    throw codedError("too-large", `${what} is over the limit of ${formatBytes(limit)}`);
  }
}

/** JSON as a server writes it. `what` names the value in a refusal. */
export function serialise(value: unknown, what: string): string {
  return new Sketch(what).take(value).text();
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
