import { LIMITS } from "../../model/limits.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { stringify } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { StateSnapshot } from "./state-snapshot.ts";

function utf8Length(text: string): number {
  let bytes = text.length;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit >= 0x80) bytes += unit < 0x800 || (unit >= 0xd800 && unit < 0xe000) ? 1 : 2;
  }
  return bytes;
}

function tooLarge(what: string, limit: number, hint?: string): Error {
  return codedError("too-large", `${what} is over the limit of ${formatBytes(limit)}${hint ? `. ${hint}` : ""}`);
}

export function checkSize(text: string, limit: number, what: string): void {
  if (text.length * 3 > limit && (text.length > limit || utf8Length(text) > limit)) throw tooLarge(what, limit);
}

function textWithinLimit(sketch: StateSnapshot, whole: string): string {
  if (sketch.isTooLong) throw tooLarge(whole, sketch.maxLength, sketch.lengthHint);
  const text = sketch.text();
  checkSize(text, sketch.maxLength, whole);
  return text;
}

/** JSON as a server writes it, of up to `limit` bytes. A refusal names the value as `what`, or for size as `whole`. */
export function serialise(value: unknown, limit: number, what: string, whole = what): string {
  return textWithinLimit(new StateSnapshot(what, limit).take(value), whole);
}

/** For data of our own. The native way is much quicker, unless the source has given all objects a `toJSON`. */
export function plainJson(value: object): string {
  return "toJSON" in [] || "toJSON" in {} ? serialise(value, Infinity, "The reply") : stringify(value);
}

/**
 * Makes the function that gives a state or a result in its saved form. Null and undefined have none. It may run for
 * every event, so it keeps its sketch from one call to the next.
 */
export function saverOf(what: string): (value: unknown) => string | undefined {
  const sketch = new StateSnapshot(what, LIMITS.stateBytes);
  return (value) => (value === null || value === undefined ? undefined : textWithinLimit(sketch.take(value), what));
}
