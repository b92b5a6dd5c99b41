import { EstuiError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { formatBytes, formatCount } from "../../model/text/quantities.ts";

/** In characters. There is room for the largest event with every byte escaped in six. */
export const MAX_JSON_EVENT_LENGTH = 7 * LIMITS.eventBytes;
/** For the keys and the other fields of an event. */
const ENVELOPE_BYTES = 1024 * 1024;
/** Once escapes are undone. There is room for the largest event in base64, or twice over with its exact text. */
export const MAX_UNESCAPED_BYTES = 2 * LIMITS.eventBytes + ENVELOPE_BYTES;
/** Of an event's JSON, without its strings and white space. */
export const MAX_STRUCTURE_LENGTH = LIMITS.eventBytes + ENVELOPE_BYTES;
/** As many as Excel has. */
export const MAX_COLUMNS = 16_384;
/** Characters in a row, outside strings. A spreadsheet's million empty lines are within it. */
export const MAX_WHITE_SPACE = 2 * 1024 * 1024;

/** For text that is too long to hold an event. It names the limit on events, which is the one that a user can act on. */
export function eventTooLarge(): EstuiError {
  const limit = LIMITS.eventBytes;
  return new EstuiError("too-large", `The event is over the limit of ${formatBytes(limit)}.`, { limit });
}

export function tooManyColumns(): EstuiError {
  return new EstuiError("too-large", `The row is over the limit of ${formatCount(MAX_COLUMNS)} columns.`);
}

export function tooMuchWhiteSpace(): EstuiError {
  return new EstuiError("too-large", `A run of white space is over the limit of ${formatBytes(MAX_WHITE_SPACE)}.`);
}
