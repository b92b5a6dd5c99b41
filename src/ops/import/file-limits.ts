// Limits that stop a malformed or endless import file before it exhausts memory.

import { EstuiError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { formatBytes, formatCount } from "../../model/text/quantities.ts";

/**
 * The limit on an event's JSON text, in characters. It fits the largest event with every byte as a six-character
 * escape.
 */
export const MAX_JSON_EVENT_LENGTH = 7 * LIMITS.eventBytes;
/** The allowance for an event's keys and for its fields other than the body. */
const ENVELOPE_BYTES = 1024 * 1024;
/** The limit on an event after unescaping. It fits the largest event in base64, or written both as JSON and as text. */
export const MAX_UNESCAPED_BYTES = 2 * LIMITS.eventBytes + ENVELOPE_BYTES;
/** The limit on an event's JSON text, not counting its strings and white space. */
export const MAX_STRUCTURE_LENGTH = LIMITS.eventBytes + ENVELOPE_BYTES;
/** This is Excel's own limit. */
export const MAX_COLUMNS = 16_384;
/** The limit on consecutive white space characters outside strings. It allows a spreadsheet's million empty lines. */
export const MAX_WHITE_SPACE = 2 * 1024 * 1024;

/**
 * The error for a text too long to be one event. It names the event size limit, which is the one that a user can act
 * on.
 */
export function eventTooLargeError(): EstuiError {
  const limit = LIMITS.eventBytes;
  return new EstuiError("too-large", `The event is over the limit of ${formatBytes(limit)}.`, { limit });
}

export function tooManyColumnsError(): EstuiError {
  return new EstuiError("too-large", `The row is over the limit of ${formatCount(MAX_COLUMNS)} columns.`);
}

export function tooMuchWhiteSpaceError(): EstuiError {
  return new EstuiError("too-large", `A run of white space is over the limit of ${formatBytes(MAX_WHITE_SPACE)}.`);
}
