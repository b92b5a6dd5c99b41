import { isNarrowText } from "../../model/text/narrow-text.ts";
import { visibleText } from "../../model/text/text.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { printLines, printNote } from "./print.ts";
import { hanging } from "./wrap.ts";

const GAP = "  ";
/** One very long name should not push every other row's columns off the screen. */
const WIDEST_COLUMN = 60;

export interface Column<Row> {
  title: string;
  text(row: Row): string;
  colour?(row: Row): Colour | undefined;
  alignRight?: boolean;
  /** For the last column: it may be broken between words. */
  isProse?: boolean;
}

export interface Table<Row> {
  columns: Column<Row>[];
  /** The line for `--json`, where it is not the row as it stands. */
  json?(row: Row): string;
  /** Said on standard error when there is no row. */
  empty?: string;
}

/** Prints each page as it comes. Columns are as wide as the rows so far need. */
export async function printTable<Row>(
  flags: Flags,
  pages: AsyncIterable<Row[]> | Row[][],
  { columns, json = (row) => JSON.stringify(row), empty }: Table<Row>,
): Promise<void> {
  if (flags.json) {
    for await (const rows of pages) await printLines(rows.map(json));
    return;
  }
  let widthOf = (text: string): number => text.length;
  const sized = columns.map((column) => ({ ...column, width: column.title.length }));
  const startOf = (at: number): number => sized.slice(0, at).reduce((sum, { width }) => sum + width + GAP.length, 0);
  const lineOf = (row?: Row): string =>
    sized
      .map((column, at) => {
        const cell = row === undefined ? column.title : visibleText(column.text(row));
        const text = column.isProse ? hanging(cell, startOf(at)) : cell;
        const padding = " ".repeat(Math.max(0, column.width - widthOf(text)));
        const painted = text && paint(row === undefined ? "bold" : column.colour?.(row), text);
        return column.alignRight ? padding + painted : painted + padding;
      })
      .join(GAP)
      .trimEnd();

  let hasHeading = false;
  for await (const rows of pages) {
    if (rows.length === 0) continue;
    for (const column of sized) {
      const cells = rows.map((row) => visibleText(column.text(row)));
      // Loading string-width takes longer than most commands do.
      if (!cells.every(isNarrowText)) widthOf = (await import("string-width")).default;
      const widths = cells.map((cell) => widthOf(cell));
      column.width = Math.min(WIDEST_COLUMN, Math.max(column.width, ...widths));
    }
    await printLines([...(hasHeading ? [] : [lineOf()]), ...rows.map(lineOf)]);
    hasHeading = true;
  }
  if (!hasHeading && empty) printNote(empty);
}

/** Labels and values, one pair a line. A pair with no value is left out. */
export function printFields(fields: [label: string, value: string | undefined][]): Promise<void> {
  const present = fields.filter(([, value]) => value);
  const width = Math.max(...present.map(([label]) => label.length));
  return printLines(
    present.map(
      ([label, value = ""]) =>
        paint("dim", label.padEnd(width)) + GAP + hanging(visibleText(value), width + GAP.length),
    ),
  );
}
