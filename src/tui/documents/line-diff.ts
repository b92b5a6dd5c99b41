import { diffLines, foldUnchanged, type Signed } from "../../ops/line-diff.ts";
import { type Line, plainTextOf, span } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";

export type DiffRow = Signed<Line>;

/** Signs and colours the rows, and folds long runs of unchanged ones. */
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
