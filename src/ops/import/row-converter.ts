import { invalid } from "../../model/errors.ts";
import { requireJson, tryParseJson } from "../../model/json.ts";
import { countOf } from "../../model/text/quantities.ts";
import type { WrittenEvent } from "./body-reader.ts";
import { settleColumns, type Table } from "./column-decisions.ts";
import { type BodyPart, DATA_FIELDS } from "./field-names.ts";
import { tryParseFlag } from "./field-values.ts";
import { leftOutWarnings, nameList } from "./name-list.ts";
import { isBase64OfJson } from "./string-bodies.ts";
import type { Column, TableColumns } from "./table-columns.ts";
import type { Row } from "./table-rows.ts";

/** How databases write an empty field. */
const NULL = /^(NULL|\\N)$/;

/** Moves the cell of a `data` or `metadata` column from the event's values to its texts. */
function parseBodyCell({ values, texts }: WrittenEvent, part: BodyPart): void {
  const cell = values[part];
  if (typeof cell !== "string") return;
  values[part] = tryParseJson(cell);
  if (values[part] !== undefined) texts[part] = cell;
  else if (isBase64OfJson(cell)) throw invalid(`The "${part}" cell is base64. Name its column "${part}Base64".`);
  else if (tryParseFlag(values.json) === false) values[`${part}Text`] ??= cell;
  else requireJson(cell, `The "${part}" cell`);
}

/** Turns the rows under one header into events, and learns from the first reading what each column holds. */
export class RowConverter {
  private readonly width: number;
  /** Each name as it starts a member of the body. */
  private readonly keys: string[];
  /** Whether some row has a body under `data` and cells in other columns too. Those columns are then left out. */
  private hasSpareColumns = false;
  private isSettled = false;

  constructor(
    private readonly header: TableColumns,
    private readonly table: Table,
  ) {
    this.width = header.columns.findLastIndex(Boolean) + 1;
    this.keys = header.columns.map((column) => `${JSON.stringify(column?.name ?? "")}:`);
  }

  convert({ line, cells }: Row): WrittenEvent {
    if (cells.length < this.width) {
      throw invalid(`It has ${countOf(cells.length, "cell")}, and the header has ${this.width}.`);
    }
    const written: WrittenEvent = { line, origin: this.header.origin, values: {}, texts: {} };
    const members: string[] = [];
    for (const [index, cell] of cells.entries()) {
      if (cell === "") continue;
      const column = this.columnAt(index);
      if (!this.isSettled) this.observe(column, cell, line);
      if (column.field === undefined) {
        const json = column.cells.json(cell);
        if (json !== undefined) members.push(this.keys[index] + json);
      } else if (column.field === "stream" || column.field === "type" || !NULL.test(cell)) {
        written.values[column.field] = cell;
      }
    }
    const hasBody = DATA_FIELDS.some((field) => field in written.values);
    this.hasSpareColumns ||= hasBody && members.length > 0;
    parseBodyCell(written, "data");
    parseBodyCell(written, "metadata");
    if (!hasBody && !this.hasSpareColumns) written.texts.data = `{${members.join(",")}}`;
    return written;
  }

  settle(): string[] {
    this.isSettled = true;
    const columns = this.header.columns.filter((column) => column !== undefined);
    const body = columns.filter(({ field }) => field === undefined);
    if (this.hasSpareColumns) return leftOutWarnings(body.map(({ name }) => name));
    const taken = columns.filter(({ field, fitsField }) => field && fitsField).map(({ name }) => name);
    const warnings = settleColumns(body, this.table);
    if (taken.length === 0) return warnings;
    return [`The event takes its own ${nameList(taken)} from the table, so the body does not have it.`, ...warnings];
  }

  private columnAt(index: number): Column {
    const column = this.header.columns[index];
    if (column) return column;
    throw invalid(
      `Cell ${index + 1} has no column name. Name it, or quote a cell that holds "${this.table.delimiter}".`,
    );
  }

  private observe(column: Column, cell: string, line: number): void {
    if (column.field === undefined || column.fitsField) column.cells.observe(cell, line);
    if (column.fitsField?.(cell) === false && !NULL.test(cell)) column.field = undefined;
  }
}
