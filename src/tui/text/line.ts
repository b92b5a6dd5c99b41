import { cellsOf, isNarrow, printable, sliceCells } from "./cells.ts";
import { type Style, styled } from "./theme.ts";

export interface Span {
  readonly text: string;
  readonly style: Style;
  readonly width: number;
}

export type Line = readonly Span[];

/** All text reaches the screen through here, so none of it can carry an escape sequence. */
export function span(untrusted: string, style: Style = "plain"): Span {
  if (isNarrow(untrusted)) return { text: untrusted, style, width: untrusted.length };
  const text = printable(untrusted);
  return { text, style, width: cellsOf(text) };
}

export function gap(width: number): Span {
  const text = " ".repeat(Math.max(0, width));
  return { text, style: "plain", width: text.length };
}

export function widthOf(line: Line): number {
  return line.reduce((sum, { width }) => sum + width, 0);
}

export function plainTextOf(line: Line): string {
  return line.map(({ text }) => text).join("");
}

export function slice(line: Line, from: number, to: number): Line {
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

/** At most `width` cells, with an ellipsis where something was left off. */
export function cut(line: Line, width: number): Line {
  if (widthOf(line) <= width) return line;
  return width < 1 ? [] : [...slice(line, 0, width - 1), span("…", "muted")];
}

/** Exactly `width` cells. */
export function fill(line: Line, width: number, align: "left" | "right" | "centre" = "left"): Line {
  const spare = width - widthOf(line);
  if (spare <= 0) return cut(line, width);
  if (align === "left") return line.concat(gap(spare));
  const before = align === "right" ? spare : spare >> 1;
  return [gap(before), ...line, gap(spare - before)];
}

export function spread(left: Line, right: Line, width: number): Line {
  return [...fill(left, Math.max(0, width - widthOf(right))), ...cut(right, width)];
}

export function joinLines(parts: readonly Line[], separator: Span): Line {
  const joined: Span[] = [];
  for (const part of parts) {
    if (part.length > 0 && joined.length > 0) joined.push(separator);
    for (const piece of part) joined.push(piece);
  }
  return joined;
}

export function restyle(line: Line, style: Style): Line {
  return [{ text: plainTextOf(line), style, width: widthOf(line) }];
}

/** Breaks at spaces, and inside a word only when it is longer than a line. */
export function wrap(line: Line, width: number): Line[] {
  const lines: Line[] = [];
  let rest = line;
  while (widthOf(rest) > width && width > 0) {
    const head = plainTextOf(slice(rest, 0, width + 1));
    const space = head.lastIndexOf(" ");
    const end = space > 0 ? cellsOf(head.slice(0, space)) : width;
    lines.push(slice(rest, 0, end));
    rest = slice(rest, space > 0 ? end + 1 : end, Number.POSITIVE_INFINITY);
  }
  return [...lines, rest];
}

/** A wrapped paragraph whose later lines start under the end of `label`. */
export function hang(label: Line, text: Line, width: number): Line[] {
  const indent = widthOf(label);
  return wrap(text, width - indent).map((line, index) => [...(index === 0 ? label : [gap(indent)]), ...line]);
}

export function paint(line: Line, hasColour: boolean): string {
  let painted = "";
  for (const { text, style } of line) if (text !== "") painted += styled(text, style, hasColour);
  return painted;
}
