import stringWidth from "string-width";
import { visibleText } from "../../model/text.ts";

/** Characters that take one cell each. Nearly all text is made of them, and segmenting it would be most of a frame. */
const NARROW = /^[ -~¡-¬®-˿–—…←-↓␀-␡─-▟▲▶▸▼▾○●◐✓✕]*$/;

export function isNarrow(text: string): boolean {
  return NARROW.test(text);
}

let segmenter: Intl.Segmenter | undefined;

/** Made when first needed, because that loads locale data. */
function segmentsOf(text: string): Intl.Segments {
  segmenter ??= new Intl.Segmenter();
  return segmenter.segment(text);
}

export function graphemesOf(text: string): string[] {
  return isNarrow(text) ? text.split("") : Array.from(segmentsOf(text), ({ segment }) => segment);
}

export function cellsOf(text: string): number {
  return isNarrow(text) ? text.length : stringWidth(text);
}

/** `visibleText`, with zero-width characters spelled out too: terminals disagree on the room they take. */
export function printable(text: string): string {
  const spell = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return graphemesOf(visibleText(text))
    .map((grapheme) => (cellsOf(grapheme) === 0 ? grapheme.replace(/./gs, spell) : grapheme))
    .join("");
}

/** The cells from `from` up to `to`. The half of a wide character that falls inside becomes a space. */
export function sliceCells(text: string, from: number, to: number): string {
  if (isNarrow(text)) return text.slice(from, to);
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
