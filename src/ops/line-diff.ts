import { diffArrays } from "diff";
import { countOf } from "../model/text/quantities.ts";

/** A line of a diff, marked as unchanged, removed or added. */
export interface DiffLine<Line> {
  sign: " " | "-" | "+";
  line: Line;
}

/** The indexes of an item in the old and the new list. One is undefined if the item was added or removed. */
type IndexPair = [old?: number, next?: number];

/** The search for a minimal diff is quadratic in the worst case and blocks the thread, so it is abandoned after this. */
const DIFF_TIMEOUT_MS = 500;
/** The number of unchanged lines that stay visible on each side of a change. */
const CONTEXT_LINES = 2;

/** A run of consecutive items that are all unchanged, all removed or all added. */
interface Change {
  count: number;
  added?: boolean;
  removed?: boolean;
}

/** A linear-time diff that keeps the common prefix and suffix, and replaces everything between them. */
function replaceMiddle(old: readonly string[], next: readonly string[]): Change[] {
  const shorterLength = Math.min(old.length, next.length);
  let [prefix, suffix] = [0, 0];
  while (prefix < shorterLength && old[prefix] === next[prefix]) prefix++;
  while (suffix < shorterLength - prefix && old.at(-1 - suffix) === next.at(-1 - suffix)) suffix++;
  return [
    { count: prefix },
    { count: old.length - prefix - suffix, removed: true },
    { count: next.length - prefix - suffix, added: true },
    { count: suffix },
  ];
}

/** Returns the indexes of all the items of both lists in order, with the unchanged items paired. */
export function align(old: readonly string[], next: readonly string[]): IndexPair[] {
  const changes = diffArrays([...old], [...next], { timeout: DIFF_TIMEOUT_MS }) ?? replaceMiddle(old, next);
  let [oldIndex, nextIndex] = [0, 0];
  return changes.flatMap(({ count, added, removed }) =>
    Array.from({ length: count }, (): IndexPair => [added ? undefined : oldIndex++, removed ? undefined : nextIndex++]),
  );
}

export function diffLines<Line>(old: Line[], next: Line[], textOf: (line: Line) => string): DiffLine<Line>[] {
  return align(old.map(textOf), next.map(textOf)).map(([i, j]): DiffLine<Line> => {
    if (j === undefined) return { sign: "-", line: old[i ?? 0] as Line };
    return { sign: i === undefined ? "+" : " ", line: next[j] as Line };
  });
}

/** Replaces each long run of unchanged rows with a text such as "… 5 unchanged lines". `unit` is the noun in it. */
export function foldUnchanged<Line>(rows: readonly DiffLine<Line>[], unit: string): (DiffLine<Line> | string)[] {
  const shown: (DiffLine<Line> | string)[] = [];
  const isNearChange = (index: number): boolean =>
    rows.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1).some(({ sign }) => sign !== " ");
  for (let index = 0; index < rows.length; index++) {
    let end = index;
    while (end < rows.length && !isNearChange(end)) end++;
    if (end - index > CONTEXT_LINES) {
      shown.push(`  … ${countOf(end - index, `unchanged ${unit}`)}`);
      index = end - 1;
    } else shown.push(rows[index] as DiffLine<Line>);
  }
  return shown;
}

/** Returns a diff as plain lines that each start with "+", "-" or a space. Without `old`, every line is added. */
export function diffText(old: string | undefined, next: string): string[] {
  const linesOf = (text?: string): string[] => text?.replace(/\r?\n$/, "").split(/\r?\n/) ?? [];
  const rows = diffLines(linesOf(old), linesOf(next), (line) => line);
  return foldUnchanged(rows, "line").map((row) => (typeof row === "string" ? row : `${row.sign} ${row.line}`));
}
