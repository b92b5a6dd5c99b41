import { invalid } from "../../model/errors.ts";
import { requireJson, tryParseJson } from "../../model/json.ts";
import { countOf } from "../../model/text/quantities.ts";
import type { RawEvent } from "./body-reader.ts";
import { finalizeColumnTypes, type TableContext } from "./column-decisions.ts";
import { type BodyPart, DATA_FIELDS } from "./field-names.ts";
import { tryParseBoolean } from "./field-values.ts";
import { formatNameList, leftOutWarnings } from "./name-list.ts";
import { isBase64OfJson } from "./string-bodies.ts";
import type { ImportColumn, TableColumns } from "./table-columns.ts";
import type { TableRow } from "./table-rows.ts";

/** Matches the texts that databases write for a null field. */
const DATABASE_NULL = /^(NULL|\\N)$/;

/**
 * Parses the cell of a `data` or `metadata` column. The parsed value replaces it in `values`, and its text goes in
 * `texts`.
 */
function parseBodyCell({ values, texts }: RawEvent, part: BodyPart): void {
  const cell = values[part];
  if (typeof cell !== "string") return;
  values[part] = tryParseJson(cell);
  if (values[part] !== undefined) texts[part] = cell;
  else if (isBase64OfJson(cell)) throw invalid(`The "${part}" cell is base64. Name its column "${part}Base64".`);
  else if (tryParseBoolean(values.json) === false) values[`${part}Text`] ??= cell;
  else requireJson(cell, `The "${part}" cell`);
}

/** Converts the rows of a table to raw events. During the first pass it also infers the type of each column. */
export class RowConverter {
  private readonly width: number;
  /** For each column, the `"name":` text that starts its member in a body. */
  private readonly keyPrefixes: string[];
  /** Whether any row has both a body under `data` and cells in other body columns. Those columns are then omitted. */
  private hasUnusedColumns = false;
  private isFirstPassDone = false;

  constructor(
    private readonly header: TableColumns,
    private readonly table: TableContext,
  ) {
    this.width = header.columns.findLastIndex(Boolean) + 1;
    this.keyPrefixes = header.columns.map((column) => `${JSON.stringify(column?.name ?? "")}:`);
  }

  convert({ line, cells }: TableRow): RawEvent {
    if (cells.length < this.width) {
      throw invalid(`It has ${countOf(cells.length, "cell")}, and the header has ${this.width}.`);
    }
    const raw: RawEvent = { line, origin: this.header.origin, values: {}, texts: {} };
    const members: string[] = [];
    for (const [index, cell] of cells.entries()) {
      if (cell === "") continue;
      const column = this.columnAt(index);
      if (!this.isFirstPassDone) this.observe(column, cell, line);
      if (column.field === undefined) {
        const json = column.cells.toJson(cell);
        if (json !== undefined) members.push(this.keyPrefixes[index] + json);
      } else if (column.field === "stream" || column.field === "type" || !DATABASE_NULL.test(cell)) {
        raw.values[column.field] = cell;
      }
    }
    const hasBody = DATA_FIELDS.some((field) => field in raw.values);
    this.hasUnusedColumns ||= hasBody && members.length > 0;
    parseBodyCell(raw, "data");
    parseBodyCell(raw, "metadata");
    if (!hasBody && !this.hasUnusedColumns) raw.texts.data = `{${members.join(",")}}`;
    return raw;
  }

  finishFirstPass(): string[] {
    this.isFirstPassDone = true;
    const columns = this.header.columns.filter((column) => column !== undefined);
    const body = columns.filter(({ field }) => field === undefined);
    if (this.hasUnusedColumns) return leftOutWarnings(body.map(({ name }) => name));
    const fieldColumns = columns.filter(({ field, fitsField }) => field && fitsField).map(({ name }) => name);
    const warnings = finalizeColumnTypes(body, this.table);
    if (fieldColumns.length === 0) return warnings;
    return [
      `The event takes its own ${formatNameList(fieldColumns)} from the table, so the body does not have it.`,
      ...warnings,
    ];
  }

  private columnAt(index: number): ImportColumn {
    const column = this.header.columns[index];
    if (column) return column;
    throw invalid(
      `Cell ${index + 1} has no column name. Name it, or quote a cell that holds "${this.table.delimiter}".`,
    );
  }

  private observe(column: ImportColumn, cell: string, line: number): void {
    if (column.field === undefined || column.fitsField) column.cells.observe(cell, line);
    if (column.fitsField?.(cell) === false && !DATABASE_NULL.test(cell)) column.field = undefined;
  }
}
