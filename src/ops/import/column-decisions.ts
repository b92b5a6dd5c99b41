// Resolves ambiguous number formats after a table has been read once, and builds the warnings about its columns.

import { toJsonNumber } from "./cell-numbers.ts";
import type { Cell, ColumnTypeDetector } from "./column-type.ts";
import { formatNameList } from "./name-list.ts";
import type { DecimalMark } from "./reading-options.ts";
import { invalidAtLine, type TextFile } from "./text-file.ts";

/** A column whose cells become members of the events' bodies. */
export interface BodyColumn {
  name: string;
  cells: ColumnTypeDetector;
}

export interface TableContext {
  file: TextFile;
  delimiter: string;
  /** The value of `--decimal`. */
  decimal?: DecimalMark;
}

const MAX_QUOTED_LENGTH = 40;
/** Limits the warnings, because a table may have thousands of similar columns. */
const MAX_COLUMNS_DESCRIBED = 10;

function describeCell({ line, text }: Cell): string {
  return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text}" on line ${line}`;
}

/** Returns the decimal marks of the columns whose cells fit only one mark. */
function certainMarks(columns: BodyColumn[]): DecimalMark[] {
  const types = columns.filter(({ cells }) => !cells.fitsBothMarks).map(({ cells }) => cells.type);
  return (["point", "comma"] as const).filter((mark) => types.includes(mark));
}

/**
 * Chooses the decimal mark for an ambiguous number, or throws if nothing decides it. Spreadsheets use semicolons as the
 * delimiter where the comma is the decimal mark, so with other delimiters 1.234 usually has a decimal point.
 */
function chooseMarkForCell(
  { line, text }: Cell,
  certain: DecimalMark[],
  { file, delimiter }: TableContext,
): DecimalMark {
  const usual = delimiter === ";" || text.includes(",") ? undefined : "point";
  const fromOtherColumns = certain.length === 1 ? certain[0] : undefined;
  const mark = delimiter === "," ? (usual ?? fromOtherColumns) : (fromOtherColumns ?? usual);
  if (mark) return mark;
  const readings = `${toJsonNumber(text, "point")} or ${toJsonNumber(text, "comma")}`;
  throw invalidAtLine(file, line, `"${text}" may be ${readings}. Give --decimal point or --decimal comma.`);
}

/** Assigns a decimal mark to each ambiguous column, and returns the columns for which the mark was a guess. */
function chooseMarks(columns: BodyColumn[], table: TableContext): BodyColumn[] {
  const certain = certainMarks(columns);
  const guessed: BodyColumn[] = [];
  for (const column of columns) {
    const { ambiguousCell, fitsBothMarks } = column.cells;
    if (!ambiguousCell || !fitsBothMarks) continue;
    column.cells.chooseMark(chooseMarkForCell(ambiguousCell, certain, table));
    const isOrdinary = table.delimiter === "," && !ambiguousCell.text.includes(",") && !certain.includes("comma");
    if (!isOrdinary) guessed.push(column);
  }
  return guessed;
}

function columnWarnings({ name, cells }: BodyColumn, isGuessed: boolean, { decimal }: TableContext): string[] {
  const { type, typedCell, conflictingCell, nullCell, ambiguousCell } = cells;
  if (typedCell && conflictingCell) {
    const examples = [typedCell, conflictingCell].sort((a, b) => a.line - b.line).map(describeCell);
    return [`The column "${name}" is read as text, because it has both ${examples.join(" and ")}.`];
  }
  if (type === "text") return [];
  const warnings = nullCell
    ? [`In the column "${name}", cells such as ${describeCell(nullCell)} are taken as empty.`]
    : [];
  if (decimal || (type !== "point" && type !== "comma")) return warnings;
  const example = isGuessed ? ambiguousCell : cells.groupedCells[type];
  if (!example) return warnings;
  const reading = `In the column "${name}", ${describeCell(example)} is read as ${toJsonNumber(example.text, type)}.`;
  return [...warnings, isGuessed ? `${reading} If that is wrong, give --decimal.` : reading];
}

/** Fixes the types of a table's columns once all its cells have been seen, and returns the warnings for the user. */
export function finalizeColumnTypes(columns: BodyColumn[], table: TableContext): string[] {
  const rounded = columns.find(({ cells }) => cells.roundedCell)?.cells.roundedCell;
  if (rounded) {
    const message = `"${rounded.text}" has lost digits in a spreadsheet. Save its column as text.`;
    throw invalidAtLine(table.file, rounded.line, message);
  }
  const guessed = new Set(chooseMarks(columns, table));
  const withWarnings = columns
    .map((column) => ({ name: column.name, warnings: columnWarnings(column, guessed.has(column), table) }))
    .filter(({ warnings }) => warnings.length > 0);
  const warnings = withWarnings.slice(0, MAX_COLUMNS_DESCRIBED).flatMap((column) => column.warnings);
  const others = withWarnings.slice(MAX_COLUMNS_DESCRIBED).map(({ name }) => name);
  if (others.length > 0) warnings.push(`Similar warnings apply to ${formatNameList(others)}.`);
  const withComma = table.decimal ? [] : columns.filter(({ cells }) => cells.type === "comma").map(({ name }) => name);
  if (withComma.length > 0)
    warnings.unshift(`The numbers in ${formatNameList(withComma)} are read with a decimal comma.`);
  return warnings;
}
