import { invalid } from "../../model/errors.ts";
import { tryParseJson } from "../../model/json.ts";
import { isUuid } from "../../model/streams/events.ts";
import type { BodyColumn } from "./column-decisions.ts";
import { ColumnTypeDetector } from "./column-type.ts";
import {
  DATA_FIELDS,
  detectFormat,
  type EventFormat,
  isServerName,
  namesByField,
  PROVENANCE_FIELDS,
} from "./field-names.ts";
import { tryParseBoolean, tryParseTime } from "./field-values.ts";
import type { ReadingOptions } from "./reading-options.ts";

export interface ImportColumn extends BodyColumn {
  /** The event field that the column holds. A column without one is part of the body. */
  field?: string;
  /** If present, the column holds `field` only as long as every cell passes this test. */
  fitsField?: (cell: string) => boolean;
}

export interface TableColumns {
  /** The columns in order, with undefined for one that has no name. */
  columns: (ImportColumn | undefined)[];
  origin: EventFormat;
}

/**
 * In a table with no stream, type or data column, a column with one of these names may well be ordinary data. It is
 * treated as the event field only if its cells pass the test.
 */
const FIELD_TESTS: Record<string, ImportColumn["fitsField"]> = {
  id: isUuid,
  created: (cell) => tryParseTime(cell) !== undefined,
  json: (cell) => tryParseBoolean(cell) !== undefined,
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

/** Decides from the header which columns hold event fields and which make up the body. */
export function classifyColumns(header: string[], options: ReadingOptions): TableColumns {
  const names = namesByField(header);
  checkHeader(header, names, options);
  const origin = detectFormat(names);
  const fields = new Map([...names].map(([field, name]) => [name, field]));
  const holdsOnlyBodies = !["stream", "type", ...DATA_FIELDS].some((field) => names.has(field));

  const columns = header.map((name): ImportColumn | undefined => {
    if (name === "") return undefined;
    const column = { name, cells: new ColumnTypeDetector(options.decimal) };
    const field = fields.get(name);
    if (field === undefined || (PROVENANCE_FIELDS.includes(field) && origin !== "export")) return column;
    if (!holdsOnlyBodies || isServerName(name)) return { ...column, field };
    return field === "revision" ? column : { ...column, field, fitsField: FIELD_TESTS[field] };
  });
  return { columns, origin };
}
