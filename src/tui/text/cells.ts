import stringWidth from "string-width";
import { visibleText } from "../../model/text.ts";

/** Characters that take one cell each. Nearly all text is made of them, and segmenting it would be most of a frame. */
const NARROW = /^[ -~¡-¬®-˿–—…←-↓␀-␡─-▟▲▸▼▾○●◐✓✕]*$/;

const segmenter = new Intl.Segmenter();

export function graphemesOf(text: string): string[] {
  return NARROW.test(text) ? text.split("") : Array.from(segmenter.segment(text), ({ segment }) => segment);
}

export function cellsOf(text: string): number {
  return NARROW.test(text) ? text.length : stringWidth(text);
}

/** `visibleText`, with zero-width characters spelled out too: Ink and terminals disagree on the room they take. */
export function printable(text: string): string {
  if (NARROW.test(text)) return text;
  const spell = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return graphemesOf(visibleText(text))
    .map((grapheme) => (cellsOf(grapheme) === 0 ? grapheme.replace(/./gs, spell) : grapheme))
    .join("");
}

/** The cells from `from` up to `to`. The half of a wide character that falls inside becomes a space. */
export function sliceCells(text: string, from: number, to: number): string {
  if (NARROW.test(text)) return text.slice(from, to);
  let slice = "";
  let start = 0;
  for (const { segment } of segmenter.segment(text)) {
    if (start >= to) break;
    const end = start + cellsOf(segment);
    slice += start >= from && end <= to ? segment : " ".repeat(Math.max(0, Math.min(end, to) - Math.max(start, from)));
    start = end;
  }
  return slice;
}
