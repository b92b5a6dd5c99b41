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

function tooLargeError(label: string, limit: number, hint?: string): Error {
  return codedError("too-large", `${label} is over the limit of ${formatBytes(limit)}${hint ? `. ${hint}` : ""}`);
}

/** Throws a `too-large` error if the text takes more than `limit` bytes in UTF-8. */
export function assertTextFits(text: string, limit: number, label: string): void {
  if (text.length * 3 > limit && (text.length > limit || utf8Length(text) > limit)) throw tooLargeError(label, limit);
}

function textWithinLimit(snapshot: StateSnapshot, sizeLabel: string): string {
  if (snapshot.isTooLong) throw tooLargeError(sizeLabel, snapshot.maxLength, snapshot.lengthHint);
  const text = snapshot.text();
  assertTextFits(text, snapshot.maxLength, sizeLabel);
  return text;
}

/**
 * Returns the JSON that a server would write for a value, of at most `limit` bytes. An error calls the value `label`,
 * or `sizeLabel` if it is too large.
 */
export function serialise(value: unknown, limit: number, label: string, sizeLabel = label): string {
  return textWithinLimit(new StateSnapshot(label, limit).capture(value), sizeLabel);
}

/**
 * Serialises the runtime's own data. `JSON.stringify` is much faster, but unusable if the source has added `toJSON` to
 * a built-in prototype.
 */
export function serialiseResponse(value: object): string {
  return "toJSON" in [] || "toJSON" in {} ? serialise(value, Infinity, "The reply") : stringify(value);
}

/**
 * Creates a function that serialises a state or a result, and returns undefined for null and undefined. That function
 * may run for every event, so it reuses one snapshot.
 */
export function createStateSerialiser(label: string): (value: unknown) => string | undefined {
  const snapshot = new StateSnapshot(label, LIMITS.stateBytes);
  return (value) =>
    value === null || value === undefined ? undefined : textWithinLimit(snapshot.capture(value), label);
}
