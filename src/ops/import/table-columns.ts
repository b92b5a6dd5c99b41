import { invalid } from "../../model/errors.ts";
import { requireJson } from "../../model/json.ts";
import { countOf } from "../../model/quantities.ts";
import { cellJson, type DecimalMark } from "./cell-json.ts";
import type { EventDefaults } from "./event-line.ts";
import { DATA_FIELDS, namesByField } from "./field-names.ts";

export interface TableOptions extends EventDefaults {
  decimal?: DecimalMark;
}

function checkHeader(header: string[], names: Map<string, string>, defaults: EventDefaults): void {
  for (const field of ["stream", "type"] as const) {
    if (names.has(field) || defaults[field] !== undefined) continue;
    throw invalid(
      `This is neither JSON nor a CSV or TSV header with a "${field}" column. Add one, or give --${field}.`,
    );
  }
  const repeated = header.find((name, index) => name !== "" && header.indexOf(name) < index);
  if (repeated) throw invalid(`Two columns are named "${repeated}". Rename one.`);
  if (names.size === 0 && header.some((name) => /^-?\d+([.,]\d+)?$/.test(name))) {
    throw invalid("This looks like a row of values. Put a row of column names above it.");
  }
}

function fieldJson(field: string, cell: string): string {
  if (field === "data" || field === "metadata") {
    requireJson(cell, `The "${field}" cell`);
    return cell;
  }
  return field === "revision" || field === "json" ? cellJson(cell, ",") : JSON.stringify(cell);
}

/** Gives a function that writes a row as the JSON of an event, so that every format meets the same checks. */
export function rowConverter(header: string[], delimiter: string, options: TableOptions): (cells: string[]) => string {
  const names = namesByField(header);
  checkHeader(header, names, options);
  const fields = new Map([...names].map(([field, name]) => [name, field]));
  const width = header.findLastIndex(Boolean) + 1;

  return (cells) => {
    if (cells.length < width) throw invalid(`It has ${countOf(cells.length, "cell")}, and the header has ${width}.`);
    const event = new Map<string, string>();
    const body: string[] = [];
    for (const [index, cell] of cells.entries()) {
      if (cell === "") continue;
      const name = header[index];
      if (!name)
        throw invalid(`Cell ${index + 1} has no column name. Name it, or quote a cell that holds "${delimiter}".`);
      const field = fields.get(name);
      if (field) event.set(field, fieldJson(field, cell));
      else body.push(`${JSON.stringify(name)}:${cellJson(cell, delimiter, options.decimal)}`);
    }
    if (!DATA_FIELDS.some((field) => event.has(field))) event.set("data", `{${body.join(",")}}`);
    else if (body.length > 0) throw invalid(`It has a body in "data", and also ${body[0]}. Keep one.`);
    return `{${[...event].map(([field, json]) => `"${field}":${json}`).join(",")}}`;
  };
}
