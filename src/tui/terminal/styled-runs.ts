import { type AnsiCode, ansiCodesToString, diffAnsiCodes, reduceAnsiCodes, tokenize } from "@alcalzone/ansi-tokenize";
import { isNarrowText } from "../../model/text/narrow-text.ts";
import stringWidth from "./cached-string-width.ts";
import { memoizeByText } from "./memoize-by-text.ts";

/** Adjacent columns in one style: either narrow text, which can be cut anywhere, or a single grapheme. */
export interface StyledRun {
  readonly text: string;
  readonly width: number;
  /** The SGR sequences that turn the style on. */
  readonly style: string;
  readonly isGrapheme: boolean;
}

export type StyledLine = readonly StyledRun[];

/** Matches a line break, an SGR sequence or an OSC sequence. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences are made of them.
const SEPARATOR = /(\n|\x1b\[[\d;]*m|\x1b\][^\x07\x1b\x9c]*(?:\x07|\x1b\\|\x9c))/;

const segmenter = new Intl.Segmenter();

function activeCodes(sequences: string): AnsiCode[] {
  return reduceAnsiCodes(tokenize(sequences).filter((token) => token.type === "ansi"));
}

const styleAfter = memoizeByText(50_000, (sequences) => ansiCodesToString(activeCodes(sequences)));

/** `styleChange(from)(to)` returns the SGR sequences that change one style into the other. */
const styleChange = memoizeByText(10_000, (from) =>
  memoizeByText(10_000, (to) => ansiCodesToString(diffAnsiCodes(activeCodes(from), activeCodes(to)))),
);

/** Splits text into runs. It omits zero-width text, such as a control character or a combining mark without a base. */
function runsOf(text: string, style: string): StyledRun[] {
  if (isNarrowText(text)) return text === "" ? [] : [{ text, width: text.length, style, isGrapheme: false }];
  return Array.from(segmenter.segment(text), ({ segment }) => ({
    text: segment,
    width: stringWidth(segment),
    style,
    isGrapheme: true,
  })).filter(({ width }) => width > 0);
}

/**
 * Parses text with SGR sequences into lines. A style continues over line breaks. OSC sequences, such as hyperlinks, are
 * dropped.
 */
export const parseStyledLines = memoizeByText(200_000, (text): readonly StyledLine[] => {
  let line: StyledRun[] = [];
  const lines = [line];
  let style = "";
  for (const [index, part] of text.split(SEPARATOR).entries()) {
    if (index % 2 === 0) {
      for (const run of runsOf(part, style)) line.push(run);
    } else if (part === "\n") {
      line = [];
      lines.push(line);
    } else if (part.startsWith("\x1b[")) {
      style = styleAfter(style + part);
    }
  }
  return lines;
});

/** Formats a line as text with SGR sequences, and turns every style off at its end. */
export function formatStyledLine(line: StyledLine): string {
  let text = "";
  let style = "";
  for (const run of line) {
    if (run.style !== style) text += styleChange(style)(run.style);
    text += run.text;
    style = run.style;
  }
  return style === "" ? text : text + styleChange(style)("");
}

export function widthOfStyledLine(line: StyledLine): number {
  return line.reduce((sum, run) => sum + run.width, 0);
}

/** Returns the columns from `from` up to `to`. A wide character that is cut is replaced by spaces in its style. */
export function sliceStyledLine(line: StyledLine, from: number, to: number): StyledRun[] {
  const slice: StyledRun[] = [];
  let column = 0;
  for (const run of line) {
    if (column >= to) break;
    const start = Math.max(from - column, 0);
    const width = Math.min(to - column, run.width) - start;
    column += run.width;
    if (width === run.width) slice.push(run);
    else if (width > 0) {
      const text = run.isGrapheme ? " ".repeat(width) : run.text.slice(start, start + width);
      slice.push({ text, width, style: run.style, isGrapheme: false });
    }
  }
  return slice;
}
