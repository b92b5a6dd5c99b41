import { useState } from "react";
import { clamp } from "../layout.ts";

export type RowKey = string | number;

/** The rows of a table and which of them is selected. */
export interface Selection<Row> {
  rows: readonly Row[];
  keyOf(row: Row): RowKey;
  index: number;
  /** `index` may lie beyond the rows, and is infinite for an end. Without this, the table does not answer the keys that move. */
  moveTo?(index: number): void;
}

export interface OwnSelection<Row> extends Selection<Row> {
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
  isAwaited?: boolean;
}

interface SelectionOptions {
  /** The index to select when the selected row is gone. By default, the one that it had. */
  fallbackIndex?: number;
  /** Whether the first row, whichever that comes to be, stays selected until the user moves. */
  followsFirstRow?: boolean;
}

/** A selection that stays on its row while others come, go and change places. */
export function useSelection<Row>(
  rows: readonly Row[],
  keyOf: (row: Row) => RowKey,
  { fallbackIndex, followsFirstRow = false }: SelectionOptions = {},
): OwnSelection<Row> {
  const [state, setState] = useState<SelectionState>({ index: 0 });
  const found = state.key === undefined ? 0 : rows.findIndex((row) => keyOf(row) === state.key);
  const index = found >= 0 ? found : clamp(fallbackIndex ?? state.index, 0, rows.length - 1);
  const stateAt = (at: number): SelectionState => {
    const row = rows[at];
    return { key: row === undefined ? undefined : keyOf(row), index: at };
  };

  const current = stateAt(index);
  const isUnsettled = state.isAwaited ? found < 0 : state.key === undefined && followsFirstRow;
  const hasChanged = state.isAwaited || current.key !== state.key || index !== state.index;
  if (hasChanged && !isUnsettled) setState(current);

  return {
    rows,
    keyOf,
    index,
    selected: rows[index],
    moveTo: (to) => setState(stateAt(clamp(to, 0, rows.length - 1))),
    select: (key) => setState({ key, index, isAwaited: true }),
    reset: () => setState({ index: 0 }),
  };
}
