import { type ReactElement, useEffect } from "react";
import { useIsFocused } from "../contexts/focus.tsx";
import type { Selection } from "../hooks/use-selection.ts";
import { useViewport } from "../hooks/use-viewport.ts";
import { positionText } from "../text/figures.ts";
import { fitToWidth, gap, type Line, span, widthOf } from "../text/line.ts";
import { useArea } from "./area.tsx";
import { PositionLabel } from "./frame.tsx";
import { contentWidth, type Highlight, ListRow } from "./list-row.tsx";

const COLUMN_GAP = 2;

export interface Column<Row> {
  title?: string;
  /** The width in cells. A column without a width takes the space that the others leave. */
  width?: number;
  align?: "left" | "right";
  /** Returns the cell's content for a row. It may omit whatever would not fit in `width` cells. */
  cell(row: Row, width: number): Line;
}

/** Makes a column as wide as its title and its widest cell among `rows`, up to `maxWidth`. */
export function fitColumn<Row>(column: Column<Row>, rows: readonly Row[], maxWidth: number): Column<Row> {
  const widths = rows.map((row) => widthOf(column.cell(row, maxWidth)));
  return { ...column, width: Math.min(maxWidth, Math.max(column.title?.length ?? 0, ...widths)) };
}

/** Returns the width that remains for the column that has no width of its own. */
export function spareWidth<Row>(columns: readonly Column<Row>[], tableWidth: number): number {
  return columns.reduce((left, { width = 0 }) => left - width - COLUMN_GAP, contentWidth(tableWidth) + COLUMN_GAP);
}

interface FitOptions<Row> {
  /** All columns, from left to right. The one that is first takes the spare width, and is always shown. */
  columns: readonly [Column<Row>, ...Column<Row>[]];
  /** The columns that may be shown beside it, the most important first. */
  byImportance: readonly Column<Row>[];
  rows: readonly Row[];
  width: number;
  minSpareWidth: number;
  maxColumnWidth: number;
}

/** Fits columns to their cells, and leaves out the least important ones in a narrow table. */
export function columnsThatFit<Row>(options: FitOptions<Row>): Column<Row>[] {
  const { columns, byImportance, rows, width, minSpareWidth, maxColumnWidth } = options;
  const shown = new Map([[columns[0], columns[0]]]);
  for (const column of byImportance) {
    const fitted = fitColumn(column, rows, maxColumnWidth);
    if (spareWidth([...shown.values(), fitted], width) < minSpareWidth) break;
    shown.set(column, fitted);
  }
  return columns.flatMap((column) => shown.get(column) ?? []);
}

interface Props<Row> {
  selection: Selection<Row>;
  columns: readonly Column<Row>[];
  /** How the selected row looks while the pane does not have the focus. */
  unfocusedHighlight?: Highlight;
  /** Whether the border shows the selected row's position, such as "12 of 300", when the rows do not all fit. */
  showsPosition?: boolean;
  onVisibleRows?(rows: readonly Row[]): void;
}

/** A table of any length, which mounts only its visible rows. It handles the keys that move the selection. */
export function Table<Row>(props: Props<Row>): ReactElement {
  const { selection, columns, unfocusedHighlight = "unfocused", showsPosition = false, onVisibleRows } = props;
  const { rows, keyOf, index, moveTo } = selection;
  const area = useArea();
  const highlight = useIsFocused() ? "focused" : unfocusedHighlight;
  const hasTitles = columns.some(({ title }) => title !== undefined);
  const height = area.height - Number(hasTitles);
  const selected = rows[index];
  const key = selected === undefined ? undefined : keyOf(selected);
  const top = useViewport({ count: rows.length, height, index, key, moveTo });
  const visible = rows.slice(top, top + height);
  useEffect(() => {
    onVisibleRows?.(visible);
  });

  const spare = Math.max(0, spareWidth(columns, area.width));
  const lineOf = (cellOf: (column: Column<Row>, width: number) => Line): Line =>
    columns
      .flatMap((column) => {
        const { width = spare, align } = column;
        return [gap(COLUMN_GAP), ...fitToWidth(cellOf(column, width), width, align)];
      })
      .slice(1);
  return (
    <>
      {hasTitles && <ListRow line={lineOf(({ title = "" }) => [span(title, "muted")])} highlight="none" />}
      {visible.map((row, offset) => (
        <ListRow
          key={keyOf(row)}
          line={lineOf((column, width) => column.cell(row, width))}
          highlight={top + offset === index ? highlight : "none"}
        />
      ))}
      {showsPosition && rows.length > height && <PositionLabel>{positionText(index, rows.length)}</PositionLabel>}
    </>
  );
}
