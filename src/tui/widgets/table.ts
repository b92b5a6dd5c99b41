import type { Size } from "../layout.ts";
import { fill, gap, joinLines, type Line, span, widthOf } from "../text/line.ts";
import type { KeyedList } from "./keyed-list.ts";
import { type Highlight, rowWidthOf } from "./viewport.ts";

export interface Column<Row> {
  title: string;
  /** `rest` takes what the other columns leave. */
  width: number | "rest";
  align?: "left" | "right";
  /** May leave out what lies past `cells`. */
  cell(row: Row, cells: number): Line;
}

export const COLUMN_GAP = 2;

/** A column as wide as its title and its widest cell, up to `most`. */
export function sized<Row>(column: Omit<Column<Row>, "width">, rows: readonly Row[], most: number): Column<Row> {
  const widest = rows.reduce((width, row) => Math.max(width, widthOf(column.cell(row, most))), column.title.length);
  return { ...column, width: Math.min(most, widest) };
}

export function drawTable<Row>(
  list: KeyedList<Row>,
  columns: readonly Column<Row>[],
  size: Size,
  highlight: Highlight,
): Line[] {
  const taken = columns.reduce((sum, { width }) => sum + COLUMN_GAP + (width === "rest" ? 0 : width), -COLUMN_GAP);
  const rest = Math.max(0, rowWidthOf(size.width) - taken);
  const row = (cellOf: (column: Column<Row>, cells: number) => Line): Line =>
    joinLines(
      columns.map((column) => {
        const cells = column.width === "rest" ? rest : column.width;
        return fill(cellOf(column, cells), cells, column.align);
      }),
      gap(COLUMN_GAP),
    );
  const hasTitles = columns.some(({ title }) => title !== "");
  const titles = hasTitles ? [[gap(1), ...row(({ title }) => [span(title, "muted")])]] : [];
  const body = { ...size, height: size.height - titles.length };
  return [...titles, ...list.draw(body, highlight, (item) => row((column, cells) => column.cell(item, cells)))];
}
