/** Printable ASCII and Latin letters, common punctuation, arrows, box drawing, blocks, shapes, ticks and Braille. */
const NARROW_TEXT =
  /^[ -~\u00a0-\u00ac\u00ae-\u024f\u2010-\u2027\u2190-\u22ff\u2500-\u25fc\u2713-\u2718\u2800-\u28ff]*$/;

/** Whether every UTF-16 unit is known to take one terminal column, so that the text's width equals its length. */
export function isNarrowText(text: string): boolean {
  return NARROW_TEXT.test(text);
}
