import wrapAnsi from "wrap-ansi";
import { toPrintable } from "./cells.ts";
import { gap, type Line, span, widthOf } from "./line.ts";
import type { Style } from "./theme.ts";

/** Wraps text at spaces. It breaks a word only if the word is longer than a line. */
export function wrapText(untrusted: string, width: number): string[] {
  return wrapAnsi(toPrintable(untrusted), Math.max(2, width), { hard: true }).split("\n");
}

/** Wraps a paragraph into document lines. The first starts with `prefix`, and the others are indented by its width. */
export function paragraphLines(text: string, style: Style, width: number, prefix: Line = []): Line[] {
  const indent = widthOf(prefix);
  return wrapText(text, width - indent).map((row, index) => [
    ...(index === 0 ? prefix : [gap(indent)]),
    span(row, style),
  ]);
}
