import { cellWidthOf } from "../text/cells.ts";
import { gap, type Line, sliceLine, span, truncateLine, widthOf } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";

interface SourceLocation {
  line?: number;
  column?: number;
}

function gutter(number: number, lastNumber: number, isFaulty: boolean): Line {
  const digits = String(number).padStart(String(lastNumber).length);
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
  const firstNumber = Math.max(1, line - 1);
  const lines = colourJavaScript(source).slice(firstNumber - 1, line);
  if (lines.length <= line - firstNumber) return [];
  const texts = source.split(/\r?\n/, line).slice(firstNumber - 1);
  const cellsIn = (text = "") => cellWidthOf(text.slice(0, 2_000).replaceAll("\t", "  "));
  const caretColumn = cellsIn(texts.at(-1)?.slice(0, column - 1));
  const gutterWidth = widthOf(gutter(line, line, true));
  const indent = Math.min(caretColumn, ...texts.map((text) => cellsIn(/^\s*/.exec(text)?.[0])));
  // Scroll past the common indentation, and further if needed to keep the caret in the left 70% of the width.
  const scrollLeft = Math.max(indent, caretColumn - Math.floor((width - gutterWidth) * 0.7));
  return [
    ...lines.map((code, index) => [
      ...gutter(firstNumber + index, line, firstNumber + index === line),
      ...truncateLine(sliceLine(code, scrollLeft, scrollLeft + width), width - gutterWidth),
    ]),
    [gap(gutterWidth + caretColumn - scrollLeft), span("▲", "alarm")],
  ];
}
