import { type AnsiCode, ansiCodesToString, diffAnsiCodes, reduceAnsiCodes, tokenize } from "@alcalzone/ansi-tokenize";
import { isNarrowText } from "../../model/text/narrow-text.ts";
import stringWidth from "./cached-string-width.ts";
import { memoizeByText } from "./memoize-by-text.ts";

/** Adjacent columns in one style: either narrow text, which can be cut anywhere, or a single grapheme. */
export interface Run {
  readonly text: string;
  readonly width: number;
  /** The SGR sequences that turn the style on. */
  readonly style: string;
  readonly isGrapheme: boolean;
}

export type Line = readonly Run[];

/** Matches a line break, an SGR sequence or an OSC sequence. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences are made of them.
const SEPARATOR = /(\n|\x1b\[[\d;]*m|\x1b\][^\x07\x1b\x9c]*(?:\x07|\x1b\\|\x9c))/;

const segmenter = new Intl.Segmenter();

function activeCodes(sequences: string): AnsiCode[] {
  return reduceAnsiCodes(tokenize(sequences).filter((token) => token.type === "ansi"));
}

const styleAfter = memoizeByText(50_000, (sequences) => ansiCodesToString(activeCodes(sequences)));

/** `styleChange(from)(to)` gives the SGR sequences that turn one style into the other. */
const styleChange = memoizeByText(10_000, (from) =>
  memoizeByText(10_000, (to) => ansiCodesToString(diffAnsiCodes(activeCodes(from), activeCodes(to)))),
);

/** Leaves out what takes no column, such as a control character or a combining mark without a base. */
function runsOf(text: string, style: string): Run[] {
  if (isNarrowText(text)) return text === "" ? [] : [{ text, width: text.length, style, isGrapheme: false }];
  return Array.from(segmenter.segment(text), ({ segment }) => ({
    text: segment,
    width: stringWidth(segment),
    style,
    isGrapheme: true,
  })).filter(({ width }) => width > 0);
}

/** A style continues over line breaks. OSC sequences, hyperlinks among them, are dropped. */
export const parseLines = memoizeByText(200_000, (text): readonly Line[] => {
  let line: Run[] = [];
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

/** The line as text with SGR sequences, which leaves no style on at its end. */
export function formatLine(line: Line): string {
  let text = "";
  let style = "";
  for (const run of line) {
    if (run.style !== style) text += styleChange(style)(run.style);
    text += run.text;
    style = run.style;
  }
  return style === "" ? text : text + styleChange(style)("");
}

export function widthOfLine(line: Line): number {
  return line.reduce((sum, run) => sum + run.width, 0);
}

/** The columns from `from` up to `to`. What remains of a wide character that is cut becomes spaces in its style. */
export function sliceLine(line: Line, from: number, to: number): Run[] {
  const slice: Run[] = [];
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
