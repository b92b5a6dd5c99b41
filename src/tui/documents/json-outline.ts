/**
 * The offset and depth of each line that a JSON text would have if it were pretty-printed. It uses typed arrays,
 * because there may be millions of lines.
 */
export interface JsonOutline {
  count: number;
  starts: Int32Array;
  depths: Int32Array;
  /** For a line that opens an object or array, the line that closes it; otherwise 0. */
  ends: Int32Array;
}

const [QUOTE, BACKSLASH, COMMA, SPACE] = [0x22, 0x5c, 0x2c, 0x20];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

function findClosingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at;
  }
  return -1;
}

/** Scans the text once without building values. Returns undefined if its strings or brackets are unbalanced. */
export function outlineOf(text: string): JsonOutline | undefined {
  // A line has at least one character, so this length is enough. Memory pages that are never written cost nothing.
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
    else if (code === QUOTE) at = findClosingQuote(text, at);
    if (at < 0) return undefined;
    previous = code;
  }
  starts[count] = text.length;
  return open.length === 0 && count > 0 ? { count, starts, depths, ends } : undefined;
}
