import { type DiffLine, diffLines, foldUnchanged } from "../../ops/line-diff.ts";
import { type Line, plainTextOf, span } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";

export type DiffRow = DiffLine<Line>;

/** Prefixes each row with its sign and colours it, and collapses long runs of unchanged rows. */
export function diffRowLines(rows: readonly DiffRow[], unit: string): Line[] {
  return foldUnchanged(rows, unit).map((row) => {
    if (typeof row === "string") return [span(row, "muted")];
    const { sign, line } = row;
    return sign === " " ? [span("  "), ...line] : [span(`${sign} ${plainTextOf(line)}`, sign === "+" ? "good" : "bad")];
  });
}

export function sourceDiff(old: string, next: string): Line[] {
  return diffRowLines(diffLines(colourJavaScript(old), colourJavaScript(next), plainTextOf), "line");
}
