import { cellWidthOf } from "../text/cells.ts";
import { gap, type Line, sliceLine, span, truncateLine, widthOf } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";

interface SourceLocation {
  line?: number;
  column?: number;
}

function gutter(number: number, last: number, isFaulty: boolean): Line {
  const digits = String(number).padStart(String(last).length);
  return isFaulty ? [span(`✕ ${digits} `, "alarm")] : [span(`  ${digits} `, "muted")];
}

/** Returns the highlighted source with line numbers, and with a marker on the faulting line. */
export function sourceLines(source: string, faultyLine?: number): Line[] {
  const lines = colourJavaScript(source);
  return lines.map((line, index) => [...gutter(index + 1, lines.length, index + 1 === faultyLine), ...line]);
}

/** Returns the faulting line and the one before it, scrolled sideways so that a caret can point at the column. */
export function sourceExcerpt(source: string, { line, column = 1 }: SourceLocation, width: number): Line[] {
  if (line === undefined) return [];
  const first = Math.max(1, line - 1);
  const lines = colourJavaScript(source).slice(first - 1, line);
  if (lines.length <= line - first) return [];
  const texts = source.split(/\r?\n/, line).slice(first - 1);
  const cellsIn = (text = "") => cellWidthOf(text.slice(0, 2_000).replaceAll("\t", "  "));
  const caret = cellsIn(texts.at(-1)?.slice(0, column - 1));
  const margin = widthOf(gutter(line, line, true));
  const indent = Math.min(caret, ...texts.map((text) => cellsIn(/^\s*/.exec(text)?.[0])));
  const from = Math.max(indent, caret - Math.floor((width - margin) * 0.7));
  return [
    ...lines.map((code, index) => [
      ...gutter(first + index, line, first + index === line),
      ...truncateLine(sliceLine(code, from, from + width), width - margin),
    ]),
    [gap(margin + caret - from), span("▲", "alarm")],
  ];
}
