import { countOf } from "../model/text/quantities.ts";

export interface Signed<Line> {
  sign: " " | "-" | "+";
  line: Line;
}

/** Past this many pairs of lines, the part that differs is shown as replaced whole. */
const MOST_COMPARED = 4_000_000;
const CONTEXT = 2;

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

export function diffLines<Line>(old: Line[], next: Line[], textOf: (line: Line) => string): Signed<Line>[] {
  return align(old.map(textOf), next.map(textOf)).map(([i, j]): Signed<Line> => {
    if (j === undefined) return { sign: "-", line: old[i ?? 0] as Line };
    return { sign: i === undefined ? "+" : " ", line: next[j] as Line };
  });
}

/** Each long run of unchanged rows becomes a text that counts them. */
export function foldUnchanged<Line>(rows: readonly Signed<Line>[], unit: string): (Signed<Line> | string)[] {
  const shown: (Signed<Line> | string)[] = [];
  const isNearChange = (at: number): boolean =>
    rows.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).some(({ sign }) => sign !== " ");
  for (let at = 0; at < rows.length; at++) {
    let end = at;
    while (end < rows.length && !isNearChange(end)) end++;
    if (end - at > CONTEXT) {
      shown.push(`  … ${countOf(end - at, `unchanged ${unit}`)}`);
      at = end - 1;
    } else shown.push(rows[at] as Signed<Line>);
  }
  return shown;
}

/** Plain lines that each start with a sign or a space. With no `old`, every line is added. */
export function textDiff(old: string | undefined, next: string): string[] {
  const linesOf = (text?: string): string[] => text?.replace(/\r?\n$/, "").split(/\r?\n/) ?? [];
  const rows = diffLines(linesOf(old), linesOf(next), (line) => line);
  return foldUnchanged(rows, "line").map((row) => (typeof row === "string" ? row : `${row.sign} ${row.line}`));
}
