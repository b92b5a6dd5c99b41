import stringWidth from "string-width";
import { isNarrowText } from "../../model/text/narrow-text.ts";
import { unicodeEscape, visibleText } from "../../model/text/text.ts";

let segmenter: Intl.Segmenter | undefined;

/** Made when first needed, because that loads locale data. */
function segmentsOf(text: string): Intl.Segments {
  segmenter ??= new Intl.Segmenter();
  return segmenter.segment(text);
}

export function graphemesOf(text: string): string[] {
  return isNarrowText(text) ? text.split("") : Array.from(segmentsOf(text), ({ segment }) => segment);
}

export function cellsOf(text: string): number {
  return isNarrowText(text) ? text.length : stringWidth(text);
}

/** `visibleText`, with zero-width characters spelled out too: terminals disagree on the room they take. */
export function printable(text: string): string {
  if (isNarrowText(text)) return text;
  return graphemesOf(visibleText(text))
    .map((grapheme) => (cellsOf(grapheme) === 0 ? grapheme.replace(/./gs, unicodeEscape) : grapheme))
    .join("");
}

/** The cells from `from` up to `to`. The half of a wide character that falls inside becomes a space. */
export function sliceCells(text: string, from: number, to: number): string {
  if (isNarrowText(text)) return text.slice(from, to);
  let slice = "";
  let start = 0;
  for (const { segment } of segmentsOf(text)) {
    if (start >= to) break;
    const end = start + cellsOf(segment);
    slice += start >= from && end <= to ? segment : " ".repeat(Math.max(0, Math.min(end, to) - Math.max(start, from)));
    start = end;
  }
  return slice;
}
