import { useState } from "react";
import { clamp } from "../layout.ts";

export type RowKey = string | number;

/** The rows of a table and which of them is selected. */
export interface Selection<Row> {
  rows: readonly Row[];
  keyOf(row: Row): RowKey;
  index: number;
  /**
   * Moves the selection. `index` may lie outside the rows, and is infinite for the top or bottom. Without this method,
   * the table ignores the motion keys.
   */
  moveTo?(index: number): void;
}

/** The result of `useSelection`: a selection with methods that change it. */
export interface ManagedSelection<Row> extends Selection<Row> {
  selected: Row | undefined;
  moveTo(index: number): void;
  /** Selects the row with this key, as soon as it is among the rows. */
  select(key: RowKey): void;
  /** Returns to the first row. */
  reset(): void;
}

interface SelectionState {
  key?: RowKey;
  index: number;
  /** Whether `key` was requested with `select`, and its row may not have been loaded yet. */
  isPending?: boolean;
}

interface SelectionOptions {
  /** The index to select when the selected row disappears. It defaults to the index that the row had. */
  fallbackIndex?: number;
  /** Whether the selection stays on the first row, even if another row becomes first, until the user moves it. */
  followsFirstRow?: boolean;
}

/** Keeps a selection on the same row while other rows are added, removed or reordered. */
export function useSelection<Row>(
  rows: readonly Row[],
  keyOf: (row: Row) => RowKey,
  { fallbackIndex, followsFirstRow = false }: SelectionOptions = {},
): ManagedSelection<Row> {
  const [state, setState] = useState<SelectionState>({ index: 0 });
  const keyIndex = state.key === undefined ? 0 : rows.findIndex((row) => keyOf(row) === state.key);
  const index = keyIndex >= 0 ? keyIndex : clamp(fallbackIndex ?? state.index, 0, rows.length - 1);
  const stateAt = (rowIndex: number): SelectionState => {
    const row = rows[rowIndex];
    return { key: row === undefined ? undefined : keyOf(row), index: rowIndex };
  };

  const current = stateAt(index);
  // The state is left alone while a requested row has not arrived, or while the selection follows the first row.
  const shouldKeepState = state.isPending ? keyIndex < 0 : state.key === undefined && followsFirstRow;
  const hasChanged = state.isPending || current.key !== state.key || index !== state.index;
  if (hasChanged && !shouldKeepState) setState(current);

  return {
    rows,
    keyOf,
    index,
    selected: rows[index],
    moveTo: (targetIndex) => setState(stateAt(clamp(targetIndex, 0, rows.length - 1))),
    select: (key) => setState({ key, index, isPending: true }),
    reset: () => setState({ index: 0 }),
  };
}
