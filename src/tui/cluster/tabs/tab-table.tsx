import { type ReactElement, useState } from "react";
import { useArea } from "../../components/area.tsx";
import { type Column, columnsThatFit, Table } from "../../components/table.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import { clamp } from "../../layout.ts";

const MAX_COLUMN_WIDTH = 32;

interface Props<Row> {
  /** What the rows are, for the message after copying them. */
  noun: string;
  rows: readonly Row[];
  columns: readonly [Column<Row>, ...Column<Row>[]];
  byImportance: readonly Column<Row>[];
  minSpareWidth: number;
}

/**
 * The table of a node's tab, with as many columns as fit. The cursor only scrolls it, and so keeps its place on the
 * screen when the rows change their order.
 */
export function TabTable<Row>({ noun, ...fit }: Props<Row>): ReactElement {
  const { rows } = fit;
  const { width } = useArea();
  const [cursor, setCursor] = useState(0);
  useCopy(`the ${noun} as JSON`, () => JSON.stringify(rows));
  const withinRows = (index: number): number => clamp(index, 0, rows.length - 1);
  return (
    <Table
      selection={{
        rows,
        keyOf: (row) => rows.indexOf(row),
        index: withinRows(cursor),
        moveTo: (index) => setCursor(withinRows(index)),
      }}
      columns={columnsThatFit({ ...fit, width, maxColumnWidth: MAX_COLUMN_WIDTH })}
      unfocusedHighlight="none"
      showsPosition
    />
  );
}
