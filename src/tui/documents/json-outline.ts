/** Where the lines of pretty-printed JSON begin in its text. Flat arrays, because there may be millions. */
export interface JsonOutline {
  count: number;
  starts: Int32Array;
  depths: Int32Array;
  /** For a line that opens an object or array, the line that closes it; otherwise 0. */
  ends: Int32Array;
}

const [QUOTE, BACKSLASH, COMMA, SPACE] = [0x22, 0x5c, 0x2c, 0x20];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at;
  }
  return -1;
}

/** One pass that builds no values. Undefined when the strings and brackets do not close. */
export function outlineOf(text: string): JsonOutline | undefined {
  // A line has at least one character. Pages that are never written cost no memory.
  const column = () => new Int32Array(text.length + 1);
  const [starts, depths, ends] = [column(), column(), column()];
  const open: number[] = [];
  let count = 0;
  let previous = COMMA;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code <= SPACE) continue;
    const followsOpening = previous === OPEN_ARRAY || previous === OPEN_OBJECT;
    let beginsLine = followsOpening || previous === COMMA;
    if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
      const opening = open.pop();
      if (opening === undefined) return undefined;
      beginsLine = !followsOpening;
      if (beginsLine) ends[opening] = count;
    }
    if (beginsLine) {
      starts[count] = at;
      depths[count++] = open.length;
    }
    if (code === OPEN_ARRAY || code === OPEN_OBJECT) open.push(count - 1);
    else if (code === QUOTE) at = closingQuote(text, at);
    if (at < 0) return undefined;
    previous = code;
  }
  starts[count] = text.length;
  return open.length === 0 && count > 0 ? { count, starts, depths, ends } : undefined;
}
