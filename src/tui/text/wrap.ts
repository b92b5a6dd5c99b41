import wrapAnsi from "wrap-ansi";
import { printable } from "./cells.ts";
import { gap, type Line, span, widthOf } from "./line.ts";
import type { Style } from "./theme.ts";

/** Breaks at spaces, and inside a word only when it is longer than a line. */
export function wrapText(untrusted: string, width: number): string[] {
  return wrapAnsi(printable(untrusted), Math.max(2, width), { hard: true }).split("\n");
}

/** A paragraph as lines of a document. Those after the first are indented by the width of `prefix`. */
export function paragraphLines(text: string, style: Style, width: number, prefix: Line = []): Line[] {
  const indent = widthOf(prefix);
  return wrapText(text, width - indent).map((row, index) => [
    ...(index === 0 ? prefix : [gap(indent)]),
    span(row, style),
  ]);
}
