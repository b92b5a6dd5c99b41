import { invalid } from "../../model/errors.ts";
import { tryParseJson } from "../../model/json.ts";
import { isUuid } from "../../model/streams/events.ts";
import type { BodyColumn } from "./column-decisions.ts";
import { ColumnType } from "./column-type.ts";
import { DATA_FIELDS, isServerName, namesByField, type Origin, originOf, SOURCE_FIELDS } from "./field-names.ts";
import { tryParseFlag, tryParseTime } from "./field-values.ts";
import type { ReadingOptions } from "./reading-options.ts";

export interface Column extends BodyColumn {
  /** The field of an event that it holds. Without one, it is a part of the body. */
  field?: string;
  /** Present if it holds that field only as long as every cell passes this test. */
  fitsField?: (cell: string) => boolean;
}

export interface TableColumns {
  /** Undefined for a column with no name. */
  columns: (Column | undefined)[];
  origin: Origin;
}

/** In a table of bodies, a column with one of these names is as likely to be about something else. */
const FIELD_TESTS: Record<string, Column["fitsField"]> = {
  id: isUuid,
  created: (cell) => tryParseTime(cell) !== undefined,
  json: (cell) => tryParseFlag(cell) !== undefined,
  metadata: (cell) => tryParseJson(cell) !== undefined,
};

function checkHeader(header: string[], names: Map<string, string>, options: ReadingOptions): void {
  for (const field of ["stream", "type"] as const) {
    if (names.has(field) || options[field] !== undefined) continue;
    throw invalid(
      `This is neither JSON nor a CSV or TSV header with a "${field}" column. Add one, or give --${field}.`,
    );
  }
  const seen = new Set<string>();
  for (const name of header.filter(Boolean)) {
    if (seen.has(name)) throw invalid(`Two columns are named "${name}". Rename one.`);
    seen.add(name);
  }
  if (options.headerLine === undefined && names.size === 0 && header.some((name) => /^-?\d+([.,]\d+)?$/.test(name))) {
    throw invalid("This looks like a row of values. Put a row of column names above it, or give --header-line.");
  }
}

/** Decides from the header which columns are the event's own and which make up its body. */
export function columnsOf(header: string[], options: ReadingOptions): TableColumns {
  const names = namesByField(header);
  checkHeader(header, names, options);
  const origin = originOf(names);
  const fields = new Map([...names].map(([field, name]) => [name, field]));
  const holdsOnlyBodies = !["stream", "type", ...DATA_FIELDS].some((field) => names.has(field));

  const columns = header.map((name): Column | undefined => {
    if (name === "") return undefined;
    const column = { name, cells: new ColumnType(options.decimal) };
    const field = fields.get(name);
    if (field === undefined || (SOURCE_FIELDS.includes(field) && origin !== "export")) return column;
    if (!holdsOnlyBodies || isServerName(name)) return { ...column, field };
    return field === "revision" ? column : { ...column, field, fitsField: FIELD_TESTS[field] };
  });
  return { columns, origin };
}
