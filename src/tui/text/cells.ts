import stringWidth from "string-width";
import { isNarrowText } from "../../model/text/narrow-text.ts";
import { unicodeEscape, visibleText } from "../../model/text/text.ts";

let segmenter: Intl.Segmenter | undefined;

/** The segmenter is created on first use, because creating it loads locale data. */
function segmentsOf(text: string): Intl.Segments {
  segmenter ??= new Intl.Segmenter();
  return segmenter.segment(text);
}

export function graphemesOf(text: string): string[] {
  return isNarrowText(text) ? text.split("") : Array.from(segmentsOf(text), ({ segment }) => segment);
}

/** Returns the width of a text in terminal cells. */
export function cellWidthOf(text: string): number {
  return isNarrowText(text) ? text.length : stringWidth(text);
}

/** Like `visibleText`, but also escapes zero-width characters, because terminals disagree about their width. */
export function toPrintable(text: string): string {
  if (isNarrowText(text)) return text;
  return graphemesOf(visibleText(text))
    .map((grapheme) => (cellWidthOf(grapheme) === 0 ? grapheme.replace(/./gs, unicodeEscape) : grapheme))
    .join("");
}

/** Returns the cells from `from` up to `to`. A wide character that is cut in half becomes a space. */
export function sliceCells(text: string, from: number, to: number): string {
  if (isNarrowText(text)) return text.slice(from, to);
  let slice = "";
  let start = 0;
  for (const { segment } of segmentsOf(text)) {
    if (start >= to) break;
    const end = start + cellWidthOf(segment);
    slice += start >= from && end <= to ? segment : " ".repeat(Math.max(0, Math.min(end, to) - Math.max(start, from)));
    start = end;
  }
  return slice;
}
