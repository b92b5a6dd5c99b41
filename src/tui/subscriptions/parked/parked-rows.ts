import type { ParkedSummaryRow } from "../../../ops/subscriptions/parked-summary.ts";
import type { RowKey } from "../../hooks/use-selection.ts";

/** A heading of the tree, or the row under its first few messages that stands for the others. */
export interface ReasonRow {
  kind: "reason" | "rest";
  reason: ParkedSummaryRow;
  /** How many of the reason's messages have a row. */
  shown: number;
}

/** A message's row is only its number, which keeps a tree of 100,000 rows cheap to build and to search. */
export type ParkedRow = ReasonRow | number;

export interface Folds {
  /** Whether every reason is folded. Until the user decides, each shows as many messages as let all reasons fit. */
  all?: boolean;
  /** The exceptions, by the reason's key. */
  byKey: ReadonlyMap<string, boolean>;
}

/** If not every reason can have this many rows under it, the largest ones get them. */
const MIN_ROWS_PER_REASON = 4;

export function keyOfRow(row: ParkedRow): RowKey {
  return typeof row === "number" ? row : `${row.kind} ${row.reason.key}`;
}

/** Returns how many rows each reason may have under it, so that the whole tree takes at most `height` rows. */
function rowsPerReason(reasons: readonly ParkedSummaryRow[], height: number): number {
  const heightWith = (limit: number): number => reasons.reduce((sum, { count }) => sum + 1 + Math.min(count, limit), 0);
  let limit = 0;
  while (limit < height && heightWith(limit + 1) <= height) limit++;
  return limit;
}

/** Flattens the tree of reasons and their messages, for a view that is `height` rows tall. */
export function parkedRows(reasons: readonly ParkedSummaryRow[], folds: Folds, height: number): ParkedRow[] {
  const limit = Math.max(MIN_ROWS_PER_REASON, rowsPerReason(reasons, height));
  let spare = Math.max(0, height - reasons.length);
  const rows: ParkedRow[] = [];
  for (const reason of reasons) {
    const { key, count, numbers } = reason;
    // A single reason hides no other, so it starts unfolded.
    const isFolded = folds.byKey.get(key) ?? folds.all ?? (reasons.length === 1 ? false : undefined);
    const room = Math.min(count, limit, spare);
    spare -= room;
    const fitting = room === count ? count : Math.max(0, room - 1);
    const shown = isFolded === undefined ? fitting : isFolded ? 0 : count;
    rows.push({ kind: "reason", reason, shown });
    for (const number of numbers.slice(0, shown)) rows.push(number);
    if (shown > 0 && shown < count) rows.push({ kind: "rest", reason, shown });
  }
  return rows;
}
