import { numberJson } from "./cell-numbers.ts";
import type { Cell, ColumnType } from "./column-type.ts";
import { nameList } from "./name-list.ts";
import type { DecimalMark } from "./reading-options.ts";
import { invalidAt, type TextFile } from "./text-file.ts";

export interface BodyColumn {
  name: string;
  cells: ColumnType;
}

export interface Table {
  file: TextFile;
  delimiter: string;
  /** What `--decimal` says. */
  decimal?: DecimalMark;
}

const MAX_QUOTED_LENGTH = 40;
/** A table may have thousands of columns that are alike. */
const MAX_COLUMNS_DESCRIBED = 10;

function quoted({ line, text }: Cell): string {
  return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text}" on line ${line}`;
}

/** The decimal marks of the columns whose own cells leave no doubt. */
function certainMarks(columns: BodyColumn[]): DecimalMark[] {
  const types = columns.filter(({ cells }) => !cells.fitsBothMarks).map(({ cells }) => cells.type);
  return (["point", "comma"] as const).filter((mark) => types.includes(mark));
}

/** Spreadsheets turn to semicolons where the comma is the decimal mark. So elsewhere 1.234 usually has a point. */
function markFor({ line, text }: Cell, certain: DecimalMark[], { file, delimiter }: Table): DecimalMark {
  const usual = delimiter === ";" || text.includes(",") ? undefined : "point";
  const shown = certain.length === 1 ? certain[0] : undefined;
  const mark = delimiter === "," ? (usual ?? shown) : (shown ?? usual);
  if (mark) return mark;
  const readings = `${numberJson(text, "point")} or ${numberJson(text, "comma")}`;
  throw invalidAt(file, line, `"${text}" may be ${readings}. Give --decimal point or --decimal comma.`);
}

/** Gives each ambiguous column a decimal mark, and gives the columns for which that was a guess. */
function chooseMarks(columns: BodyColumn[], table: Table): BodyColumn[] {
  const certain = certainMarks(columns);
  const guessed: BodyColumn[] = [];
  for (const column of columns) {
    const { ambiguous, fitsBothMarks } = column.cells;
    if (!ambiguous || !fitsBothMarks) continue;
    column.cells.chooseMark(markFor(ambiguous, certain, table));
    const isOrdinary = table.delimiter === "," && !ambiguous.text.includes(",") && !certain.includes("comma");
    if (!isOrdinary) guessed.push(column);
  }
  return guessed;
}

function warningsAbout({ name, cells }: BodyColumn, isGuessed: boolean, { decimal }: Table): string[] {
  const { type, typed, misfit, noValue, ambiguous } = cells;
  if (typed && misfit) {
    const examples = [typed, misfit].sort((a, b) => a.line - b.line).map(quoted);
    return [`The column "${name}" is read as text, because it has both ${examples.join(" and ")}.`];
  }
  if (type === "text") return [];
  const warnings = noValue ? [`In the column "${name}", cells such as ${quoted(noValue)} are taken as empty.`] : [];
  if (decimal || (type !== "point" && type !== "comma")) return warnings;
  const example = isGuessed ? ambiguous : cells.grouped[type];
  if (!example) return warnings;
  const reading = `In the column "${name}", ${quoted(example)} is read as ${numberJson(example.text, type)}.`;
  return [...warnings, isGuessed ? `${reading} If that is wrong, give --decimal.` : reading];
}

/** Settles the types of a table's columns once all its cells are known, and gives what the user should be told. */
export function settleColumns(columns: BodyColumn[], table: Table): string[] {
  const rounded = columns.find(({ cells }) => cells.rounded)?.cells.rounded;
  if (rounded) {
    const message = `"${rounded.text}" has lost digits in a spreadsheet. Save its column as text.`;
    throw invalidAt(table.file, rounded.line, message);
  }
  const guessed = new Set(chooseMarks(columns, table));
  const notable = columns
    .map((column) => ({ name: column.name, warnings: warningsAbout(column, guessed.has(column), table) }))
    .filter(({ warnings }) => warnings.length > 0);
  const warnings = notable.slice(0, MAX_COLUMNS_DESCRIBED).flatMap((column) => column.warnings);
  const others = notable.slice(MAX_COLUMNS_DESCRIBED).map(({ name }) => name);
  if (others.length > 0) warnings.push(`There are doubts of these kinds about ${nameList(others)} too.`);
  const withComma = table.decimal ? [] : columns.filter(({ cells }) => cells.type === "comma").map(({ name }) => name);
  if (withComma.length > 0) warnings.unshift(`The numbers in ${nameList(withComma)} are read with a decimal comma.`);
  return warnings;
}
