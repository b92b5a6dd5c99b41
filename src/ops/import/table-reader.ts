import { EventBuilder } from "./event-builder.ts";
import type { EventGroups, EventReader, FileEvent } from "./file-event.ts";
import type { ReadingOptions } from "./reading-options.ts";
import { RowConverter } from "./row-converter.ts";
import { classifyColumns } from "./table-columns.ts";
import { detectLayout, type TableLayout } from "./table-layout.ts";
import { readRowGroups, type TableRow } from "./table-rows.ts";
import { invalidAtLine, readHead, type TextFile, withLineNumber } from "./text-file.ts";

const HEAD_LENGTH = 64 * 1024;
const TOTALS_LABEL = /^(grand )?(totals?|sum):?$/i;

/** Reads events from a CSV or TSV file, skipping titles above the header and repeats of the header. */
class TableReader implements EventReader {
  private readonly builder: EventBuilder;
  private header?: TableRow & { converter: RowConverter };
  private titleLines?: { first: number; last: number };
  private repeatedHeaderLine?: number;
  private lastRow?: TableRow;

  constructor(
    private readonly file: TextFile,
    private readonly layout: TableLayout,
    private readonly options: ReadingOptions,
  ) {
    this.builder = new EventBuilder(file, options);
  }

  async *groups(): EventGroups {
    const { delimiter, headerLine } = this.layout;
    for await (const rows of readRowGroups(this.file, delimiter)) yield this.convertRows(rows);
    if (this.header || this.options.headerLine === undefined) return;
    throw invalidAtLine(this.file, headerLine, "The file has no header here or below. Check --header-line.");
  }

  finishFirstPass(): string[] {
    return [
      ...this.layoutWarnings(),
      ...(this.header?.converter.finishFirstPass() ?? []),
      ...this.builder.finishFirstPass(),
    ];
  }

  private *convertRows(rows: TableRow[]): Generator<FileEvent> {
    for (const row of rows) {
      try {
        const fileEvent = this.convertRow(row);
        if (fileEvent) yield fileEvent;
      } catch (error) {
        throw withLineNumber(this.file, row.line, error);
      }
    }
  }

  private convertRow(row: TableRow): FileEvent | undefined {
    const { line, cells } = row;
    const { file, header, layout, options } = this;
    if (!cells.some(Boolean) || line === header?.line) return undefined;
    if (line < layout.headerLine) this.titleLines = { first: this.titleLines?.first ?? line, last: line };
    else if (!header) {
      const table = { file, delimiter: layout.delimiter, decimal: options.decimal };
      this.header = { ...row, converter: new RowConverter(classifyColumns(cells, options), table) };
    } else if (cells.length === header.cells.length && cells.every((cell, index) => cell === header.cells[index])) {
      // Joining files with `cat` repeats the header.
      this.repeatedHeaderLine ??= line;
    } else {
      this.lastRow = row;
      return this.builder.build(header.converter.convert(row));
    }
    return undefined;
  }

  private layoutWarnings(): string[] {
    const warnings: string[] = [];
    if (this.titleLines && this.options.headerLine === undefined) {
      const { first, last } = this.titleLines;
      const [lines, verb] = first === last ? [`Line ${first}`, "is"] : [`Lines ${first} to ${last}`, "are"];
      warnings.push(`${lines} ${verb} above the header, and ${verb} left out.`);
    }
    const { headerLine, otherHeaderLine: other } = this.layout;
    if (other !== undefined) {
      warnings.push(`Line ${headerLine} is taken as the header. If line ${other} is, give --header-line ${other}.`);
    }
    if (this.repeatedHeaderLine !== undefined) {
      warnings.push(`Rows that repeat the header, as line ${this.repeatedHeaderLine} does, are left out.`);
    }
    if (this.lastRow && TOTALS_LABEL.test(this.lastRow.cells.find(Boolean) ?? "")) {
      warnings.push(`Line ${this.lastRow.line} looks like a row of totals, and becomes an event like the others.`);
    }
    return warnings;
  }
}

export async function openTable(file: TextFile, options: ReadingOptions): Promise<EventReader> {
  return new TableReader(file, detectLayout(await readHead(file, HEAD_LENGTH), options.headerLine), options);
}
