import { isNarrowText } from "../../model/text/narrow-text.ts";
import { visibleText } from "../../model/text/text.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { printLines, printNote } from "./print.ts";
import { wrapWithHangingIndent } from "./wrap.ts";

const GAP = "  ";
/** Stops one very long name from pushing the columns of every other row off the screen. */
const MAX_COLUMN_WIDTH = 60;

export interface PrintedColumn<Row> {
  title: string;
  text(row: Row): string;
  colour?(row: Row): Colour | undefined;
  alignRight?: boolean;
  /** Whether the text may wrap between words. Only the last column can. */
  wraps?: boolean;
}

export interface PrintTableOptions<Row> {
  columns: PrintedColumn<Row>[];
  /** Formats a row for `--json`. By default the row itself is serialised. */
  json?(row: Row): string;
  /** Printed on standard error if there are no rows. */
  emptyMessage?: string;
}

/** Prints each page of rows as it arrives. Columns are as wide as the rows so far require. */
export async function printTable<Row>(
  flags: Flags,
  pages: AsyncIterable<Row[]> | Row[][],
  { columns, json = (row) => JSON.stringify(row), emptyMessage }: PrintTableOptions<Row>,
): Promise<void> {
  if (flags.json) {
    for await (const rows of pages) await printLines(rows.map(json));
    return;
  }
  let widthOf = (text: string): number => text.length;
  const sizedColumns = columns.map((column) => ({ ...column, width: column.title.length }));
  const columnOffset = (index: number): number =>
    sizedColumns.slice(0, index).reduce((sum, { width }) => sum + width + GAP.length, 0);
  const formatRow = (row?: Row): string =>
    sizedColumns
      .map((column, index) => {
        const cell = row === undefined ? column.title : visibleText(column.text(row));
        const text = column.wraps ? wrapWithHangingIndent(cell, columnOffset(index)) : cell;
        const padding = " ".repeat(Math.max(0, column.width - widthOf(text)));
        const painted = text && paint(row === undefined ? "bold" : column.colour?.(row), text);
        return column.alignRight ? padding + painted : painted + padding;
      })
      .join(GAP)
      .trimEnd();

  let hasHeading = false;
  for await (const rows of pages) {
    if (rows.length === 0) continue;
    for (const column of sizedColumns) {
      const cells = rows.map((row) => visibleText(column.text(row)));
      // string-width is loaded only when it is needed, because loading it takes longer than most commands do.
      if (!cells.every(isNarrowText)) widthOf = (await import("string-width")).default;
      const widths = cells.map((cell) => widthOf(cell));
      column.width = Math.min(MAX_COLUMN_WIDTH, Math.max(column.width, ...widths));
    }
    await printLines([...(hasHeading ? [] : [formatRow()]), ...rows.map(formatRow)]);
    hasHeading = true;
  }
  if (!hasHeading && emptyMessage) printNote(emptyMessage);
}

/** Prints one label and value per line, and omits the fields that have no value. */
export function printFields(fields: [label: string, value: string | undefined][]): Promise<void> {
  const present = fields.filter(([, value]) => value);
  const width = Math.max(...present.map(([label]) => label.length));
  return printLines(
    present.map(
      ([label, value = ""]) =>
        paint("dim", label.padEnd(width)) + GAP + wrapWithHangingIndent(visibleText(value), width + GAP.length),
    ),
  );
}
