import { format } from "jsonc-parser";
import { withoutLineBreaks } from "../../model/json.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { unicodeEscape, visibleText } from "../../model/text/text.ts";

/** Formats a time in UTC, so that text output matches JSON output. */
export function formatIsoTime(time: number): string {
  return new Date(time).toISOString();
}

/** Splits untrusted text into lines, and makes every control character except tab visible. */
export function toVisibleLines(text: string): string[] {
  return text.split(/\r?\n/).map((line) => line.split("\t").map(visibleText).join("\t"));
}

/**
 * Puts stored JSON text on one line. The text may not be valid JSON, so the control characters that JSON forbids are
 * escaped.
 */
export function toJsonLine(json: string): string {
  return withoutLineBreaks(json).replace(/[^\t -\uffff]/g, unicodeEscape);
}

/** Indents JSON by changing only its spacing, so that long numbers keep their digits. */
export function toIndentedJsonLines(json: string): string[] {
  let text = "";
  let copiedUpTo = 0;
  // The edits are applied here because jsonc-parser's `applyEdits` copies the whole text for each edit.
  for (const { offset, length, content } of format(json, undefined, { tabSize: 2, insertSpaces: true, eol: "\n" })) {
    text += json.slice(copiedUpTo, offset) + content;
    copiedUpTo = offset + length;
  }
  return toVisibleLines(text + json.slice(copiedUpTo));
}

export function toPartitionJson({ partition, state = "null", result = "null" }: PartitionState): string {
  return `{"partition":${JSON.stringify(partition)},"state":${toJsonLine(state)},"result":${toJsonLine(result)}}`;
}

/** The count is null when a server cannot count a stream's events. */
export function formatEventCount(events: number | null): string {
  return events === null ? "?" : formatCount(events);
}
