import { countOf } from "../../model/quantities.ts";
import { type Line, plainTextOf, restyle, span } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";

export interface DiffRow {
  sign: " " | "-" | "+";
  line: Line;
}

/** Past this many pairs of lines, the part that differs is shown as replaced whole. */
const MOST_COMPARED = 4_000_000;
const CONTEXT = 2;

/** Signs and colours the rows, and folds long runs of unchanged ones. */
export function drawDiff(rows: readonly DiffRow[], unit: string): Line[] {
  const lines: Line[] = [];
  const isNearChange = (at: number): boolean =>
    rows.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).some(({ sign }) => sign !== " ");
  for (let at = 0; at < rows.length; at++) {
    let end = at;
    while (end < rows.length && !isNearChange(end)) end++;
    const { sign, line } = rows[at] as DiffRow;
    if (end - at > CONTEXT) {
      lines.push([span(`  … ${countOf(end - at, `unchanged ${unit}`)}`, "muted")]);
      at = end - 1;
    } else if (sign === " ") lines.push([span("  "), ...line]);
    else lines.push(restyle([span(`${sign} `), ...line], sign === "+" ? "good" : "bad"));
  }
  return lines;
}

/** Each item of both lists in order, paired where they are the same. A longest common subsequence. */
export function align(old: readonly string[], next: readonly string[]): [old?: number, next?: number][] {
  const most = Math.min(old.length, next.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === next[head]) head++;
  while (tail < most - head && old.at(-1 - tail) === next.at(-1 - tail)) tail++;
  const [rows, columns] = [old.length - head - tail, next.length - head - tail];
  const lengths = new Uint16Array(rows * columns > MOST_COMPARED ? 0 : rows * columns);
  const common = (i: number, j: number): number =>
    i - head < rows && j - head < columns ? (lengths[(i - head) * columns + j - head] ?? 0) : 0;
  for (let cell = lengths.length - 1; cell >= 0; cell--) {
    const [i, j] = [head + Math.floor(cell / columns), head + (cell % columns)];
    lengths[cell] = old[i] === next[j] ? common(i + 1, j + 1) + 1 : Math.max(common(i + 1, j), common(i, j + 1));
  }
  const pairs: [number?, number?][] = [];
  for (let [i, j] = [0, 0]; i < old.length || j < next.length; ) {
    if (old[i] === next[j]) pairs.push([i++, j++]);
    else if (j >= head + columns && i < old.length) pairs.push([i++, undefined]);
    else if (i < head + rows && common(i + 1, j) >= common(i, j + 1)) pairs.push([i++, undefined]);
    else pairs.push([undefined, j++]);
  }
  return pairs;
}

export function sourceDiff(old: string, next: string): Line[] {
  const [before, after] = [colourJavaScript(old), colourJavaScript(next)];
  const textsOf = (lines: Line[]): string[] => lines.map(plainTextOf);
  const rows = align(textsOf(before), textsOf(after)).map(([i, j]): DiffRow => {
    if (j === undefined) return { sign: "-", line: before[i ?? 0] ?? [] };
    return { sign: i === undefined ? "+" : " ", line: after[j] ?? [] };
  });
  return drawDiff(rows, "line");
}
