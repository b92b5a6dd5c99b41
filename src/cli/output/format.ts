import { format } from "jsonc-parser";
import { withoutLineBreaks } from "../../model/json.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { unicodeEscape, visibleText } from "../../model/text/text.ts";

/** In UTC, as the JSON has it. */
export function timeText(time: number): string {
  return new Date(time).toISOString();
}

/** Several lines of untrusted text, with their tabs. */
export function visibleLines(text: string): string[] {
  return text.split(/\r?\n/).map((line) => line.split("\t").map(visibleText).join("\t"));
}

/** Stored text that should be JSON, on one line. It may not be, so control characters that JSON forbids are escaped. */
export function jsonLine(json: string): string {
  return withoutLineBreaks(json).replace(/[^\t -\uffff]/g, unicodeEscape);
}

/** Indents JSON by changing only its spacing, so that long numbers keep their digits. */
export function indentedJson(json: string): string[] {
  let text = "";
  let done = 0;
  // The library's `applyEdits` copies the whole text for each edit.
  for (const { offset, length, content } of format(json, undefined, { tabSize: 2, insertSpaces: true, eol: "\n" })) {
    text += json.slice(done, offset) + content;
    done = offset + length;
  }
  return visibleLines(text + json.slice(done));
}

export function partitionJson({ partition, state = "null", result = "null" }: PartitionState): string {
  return `{"partition":${JSON.stringify(partition)},"state":${jsonLine(state)},"result":${jsonLine(result)}}`;
}

/** A server may be unable to count a stream. */
export function eventsText(events: number | null): string {
  return events === null ? "?" : formatCount(events);
}
