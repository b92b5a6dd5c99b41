import { parse } from "csv-parse/sync";
import { NO_VALUE } from "./column-type.ts";
import { fieldOf } from "./field-names.ts";
import { linesIn, parserOptions, withLineFeeds } from "./table-rows.ts";

export interface Layout {
  delimiter: string;
  /** From 1. */
  headerLine: number;
  /** A later line that looks as much like the header. */
  otherHeaderLine?: number;
}

interface Candidate extends Layout {
  score: number;
}

const SAMPLE_ROWS = 100;
const TELLING_FIELDS = new Set<string | undefined>(["stream", "type", "data"]);
/** A number, a date or a time. */
const NUMERIC = /^[-+]?\d[\d.,:/ -]*$/;

function sampleRows(text: string, delimiter: string): string[][] {
  const lenient = { relax_quotes: true, trim: false, skip_records_with_error: true, to: SAMPLE_ROWS };
  const rows: string[][] = parse(text, { ...parserOptions(delimiter), ...lenient });
  return rows;
}

const filled = (row: string[]): number => row.filter((cell) => cell.trim() !== "").length;

/** Ties go to the wider, since a title is narrower than its table. */
function usualWidth(rows: string[][]): { width: number; share: number } {
  const widths = rows.filter(filled).map((row) => row.length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  const [width = 1] = widths.toSorted((a, b) => count(b) - count(a) || b - a);
  return { width, share: count(width) / (widths.length || 1) };
}

function couldBeNames(row: string[]): boolean {
  const names = row.map((cell) => cell.trim()).filter(Boolean);
  return (
    names.length > 0 &&
    new Set(names).size === names.length &&
    !names.some((name) => NUMERIC.test(name) || NO_VALUE.has(name))
  );
}

/** Such as `Report:,Readings,March`. In a header, all names would end in a colon or none. */
function startsWithLabel(row: string[]): boolean {
  const [first, ...rest] = row.map((cell) => cell.trim()).filter(Boolean);
  return first?.endsWith(":") === true && rest.length > 0 && !rest.some((cell) => cell.endsWith(":"));
}

/** Whether a row has names above a column that is all numbers. */
function standsAboveNumbers(row: string[], below: string[][]): boolean {
  const hasNumbers = (index: number): boolean => below.every((cells) => NUMERIC.test(cells[index]?.trim() ?? ""));
  return below.length > 0 && couldBeNames(row) && row.some((name, index) => name.trim() !== "" && hasNumbers(index));
}

/** Whether a row ends in empty cells above columns that are filled. A column with no name is not filled throughout. */
function isPaddedTitle(row: string[], below: string[][]): boolean {
  const padding = row.slice(filled(row));
  const isFilledBelow = below.every((cells) => filled(cells.slice(filled(row))) > 0);
  return padding.length > 0 && filled(padding) === 0 && isFilledBelow;
}

/** The first row as wide as the table, unless it is a title of that width. `other` is the next, if it may be one. */
function headerByShape(rows: string[][], width: number): { header: number; other?: number } {
  // Spreadsheets pad a title with empty cells to the width of the table.
  const least = Math.min(2, width, Math.max(1, ...rows.map(filled)));
  const wide = [...rows.entries()].filter(([, row]) => row.length >= width && filled(row) >= least);
  const [first] = wide;
  if (!first) return { header: -1 };
  const hasLabel = startsWithLabel(first[1]);
  const [next, ...rest] = wide.slice(hasLabel ? wide.findIndex(([, row]) => !startsWithLabel(row)) : 1);
  if (!next || next === first) return { header: first[0] };
  const below = rest.map(([, row]) => row);
  const isLikely = standsAboveNumbers(next[1], below);
  if (isLikely && (hasLabel || isPaddedTitle(first[1], below))) return { header: next[0] };
  return { header: first[0], other: isLikely || (hasLabel && couldBeNames(next[1])) ? next[0] : undefined };
}

function candidate(text: string, delimiter: string): Candidate {
  const rows = sampleRows(text, delimiter);
  const lineOf = (index: number): number => rows.slice(0, Math.max(0, index)).reduce((n, row) => n + linesIn(row), 1);
  const named = rows.findIndex((row) => filled(row) > 1 && row.some((cell) => TELLING_FIELDS.has(fieldOf(cell))));
  const { width, share } = usualWidth(rows);
  const { header, other } = headerByShape(rows, width);
  const wide = rows[header] ?? [];
  // A value such as "Data" in a row does not make that row the header.
  const fields = (rows[named] ?? []).filter(fieldOf).length;
  if (named >= 0 && (named <= header || fields > 1 || filled(wide) < filled(rows[named] ?? []))) {
    return { delimiter, headerLine: lineOf(named), score: 2 + fields };
  }
  const score = wide.length > 1 ? share + wide.length / 1e4 : 0;
  return { delimiter, headerLine: lineOf(header), otherHeaderLine: other && lineOf(other), score };
}

/** The header is the row that names an event's fields or, failing that, the first as wide as the table. */
export function layoutOf(head: string, givenHeaderLine?: number): Layout {
  const lines = withLineFeeds(head).split("\n");
  const skipped = givenHeaderLine === undefined ? lines.findIndex((line) => line.trim() !== "") : givenHeaderLine - 1;
  const text = lines.slice(skipped).join("\n");
  const { delimiter, headerLine, otherHeaderLine } = [",", ";", "\t"]
    .map((tried) => candidate(text, tried))
    .reduce((best, next) => (next.score > best.score ? next : best));
  if (givenHeaderLine !== undefined) return { delimiter, headerLine: givenHeaderLine };
  return { delimiter, headerLine: headerLine + skipped, otherHeaderLine: otherHeaderLine && otherHeaderLine + skipped };
}
