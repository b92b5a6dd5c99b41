import { isNarrowText } from "../../model/text/narrow-text.ts";
import { cellWidthOf, sliceCells, toPrintable } from "./cells.ts";
import type { Style } from "./theme.ts";

/** A piece of text in one style, such as a token of highlighted JSON. */
export interface Span {
  readonly text: string;
  readonly style: Style;
  /** The width in terminal cells. */
  readonly width: number;
}

/** Styled text as data, for table cells and document lines, which are measured and compared before they are rendered. */
export type Line = readonly Span[];

/** Creates a span. Control characters are made visible, so that no span can carry an escape sequence. */
export function span(untrusted: string, style: Style = "plain"): Span {
  if (isNarrowText(untrusted)) return { text: untrusted, style, width: untrusted.length };
  const text = toPrintable(untrusted);
  return { text, style, width: cellWidthOf(text) };
}

export function gap(width: number): Span {
  return span(" ".repeat(Math.max(0, width)));
}

export function widthOf(line: Line): number {
  return line.reduce((sum, { width }) => sum + width, 0);
}

export function plainTextOf(line: Line): string {
  return line.map(({ text }) => text).join("");
}

export function isSameLine(a: Line, b: Line): boolean {
  return a.length === b.length && a.every(({ text, style }, at) => text === b[at]?.text && style === b[at].style);
}

/** Returns the cells from `from` up to `to`. */
export function sliceLine(line: Line, from: number, to: number): Line {
  const spans: Span[] = [];
  let start = 0;
  for (const part of line) {
    const [first, last] = [Math.max(0, from - start), Math.min(part.width, to - start)];
    if (last - first === part.width) spans.push(part);
    else if (last > first) spans.push({ ...part, text: sliceCells(part.text, first, last), width: last - first });
    start += part.width;
  }
  return spans;
}

/** Shortens a line to at most `width` cells, and ends it with an ellipsis if anything was cut. */
export function truncateLine(line: Line, width: number): Line {
  if (widthOf(line) <= width) return line;
  return width < 1 ? [] : [...sliceLine(line, 0, width - 1), span("…", "muted")];
}

/** Truncates or pads a line to exactly `width` cells. */
export function fitToWidth(line: Line, width: number, align: "left" | "right" = "left"): Line {
  const spare = width - widthOf(line);
  if (spare <= 0) return truncateLine(line, width);
  return align === "left" ? [...line, gap(spare)] : [gap(spare), ...line];
}
