// Guesses the delimiter and the header line of a CSV or TSV file from its first rows.

import { parse } from "csv-parse/sync";
import { NULL_MARKERS } from "./column-type.ts";
import { fieldOf } from "./field-names.ts";
import { countLines, parserOptions, withLineFeeds } from "./table-rows.ts";

export interface TableLayout {
  delimiter: string;
  /** The line of the header, counted from 1. */
  headerLine: number;
  /** A later line that could equally be the header. */
  otherHeaderLine?: number;
}

interface ScoredLayout extends TableLayout {
  score: number;
}

const SAMPLE_ROWS = 100;
/** A row that names one of these fields is probably the header. */
const HEADER_FIELDS = new Set<string | undefined>(["stream", "type", "data"]);
/** Matches a number, a date or a time. */
const NUMERIC = /^[-+]?\d[\d.,:/ -]*$/;

function sampleRows(text: string, delimiter: string): string[][] {
  const lenient = { relax_quotes: true, trim: false, skip_records_with_error: true, to: SAMPLE_ROWS };
  const rows: string[][] = parse(text, { ...parserOptions(delimiter), ...lenient });
  return rows;
}

const countFilled = (row: string[]): number => row.filter((cell) => cell.trim() !== "").length;

/**
 * Returns the most common row width and the share of rows that have it. The wider wins a tie, as titles are narrower.
 */
function findCommonWidth(rows: string[][]): { width: number; share: number } {
  const widths = rows.filter(countFilled).map((row) => row.length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  const [width = 1] = widths.toSorted((a, b) => count(b) - count(a) || b - a);
  return { width, share: count(width) / (widths.length || 1) };
}

function couldBeNames(row: string[]): boolean {
  const names = row.map((cell) => cell.trim()).filter(Boolean);
  return (
    names.length > 0 &&
    new Set(names).size === names.length &&
    !names.some((name) => NUMERIC.test(name) || NULL_MARKERS.has(name))
  );
}

/** Detects a title row such as `Report:,Readings,March`. In a header, either all names would end in a colon or none. */
function startsWithLabel(row: string[]): boolean {
  const [first, ...rest] = row.map((cell) => cell.trim()).filter(Boolean);
  return first?.endsWith(":") === true && rest.length > 0 && !rest.some((cell) => cell.endsWith(":"));
}

/** Returns whether a row could be names, and one of them is above a column that is all numbers. */
function isAboveNumericColumn(row: string[], below: string[][]): boolean {
  const hasNumbers = (index: number): boolean => below.every((cells) => NUMERIC.test(cells[index]?.trim() ?? ""));
  return below.length > 0 && couldBeNames(row) && row.some((name, index) => name.trim() !== "" && hasNumbers(index));
}

/**
 * Returns whether a row ends in empty cells while every row below has values there. That marks a title, because an
 * unnamed column of a real header would not be filled in every row.
 */
function isPaddedTitle(row: string[], below: string[][]): boolean {
  const padding = row.slice(countFilled(row));
  const isFilledBelow = below.every((cells) => countFilled(cells.slice(countFilled(row))) > 0);
  return padding.length > 0 && countFilled(padding) === 0 && isFilledBelow;
}

/**
 * Returns the index of the first row that is as wide as the table, unless that row is a title. `other` is the next such
 * row, if it could also be the header.
 */
function findHeaderByShape(rows: string[][], width: number): { header: number; other?: number } {
  // Spreadsheets pad a title with empty cells to the width of the table.
  const minFilled = Math.min(2, width, Math.max(1, ...rows.map(countFilled)));
  const wide = [...rows.entries()].filter(([, row]) => row.length >= width && countFilled(row) >= minFilled);
  const [first] = wide;
  if (!first) return { header: -1 };
  const hasLabel = startsWithLabel(first[1]);
  const [next, ...rest] = wide.slice(hasLabel ? wide.findIndex(([, row]) => !startsWithLabel(row)) : 1);
  if (!next || next === first) return { header: first[0] };
  const below = rest.map(([, row]) => row);
  const isLikely = isAboveNumericColumn(next[1], below);
  if (isLikely && (hasLabel || isPaddedTitle(first[1], below))) return { header: next[0] };
  return { header: first[0], other: isLikely || (hasLabel && couldBeNames(next[1])) ? next[0] : undefined };
}

function scoreDelimiter(text: string, delimiter: string): ScoredLayout {
  const rows = sampleRows(text, delimiter);
  const lineOf = (index: number): number =>
    rows.slice(0, Math.max(0, index)).reduce((n, row) => n + countLines(row), 1);
  const rowWithFieldNames = rows.findIndex(
    (row) => countFilled(row) > 1 && row.some((cell) => HEADER_FIELDS.has(fieldOf(cell))),
  );
  const { width, share } = findCommonWidth(rows);
  const { header, other } = findHeaderByShape(rows, width);
  const wide = rows[header] ?? [];
  // A single value such as "Data" in a data row does not make that row the header.
  const fields = (rows[rowWithFieldNames] ?? []).filter(fieldOf).length;
  if (
    rowWithFieldNames >= 0 &&
    (rowWithFieldNames <= header || fields > 1 || countFilled(wide) < countFilled(rows[rowWithFieldNames] ?? []))
  ) {
    return { delimiter, headerLine: lineOf(rowWithFieldNames), score: 2 + fields };
  }
  const score = wide.length > 1 ? share + wide.length / 1e4 : 0;
  return { delimiter, headerLine: lineOf(header), otherHeaderLine: other && lineOf(other), score };
}

/**
 * Picks the best-scoring delimiter. The header is the row that names event fields or, failing that, the first row as
 * wide as the table.
 */
export function detectLayout(head: string, requestedHeaderLine?: number): TableLayout {
  const lines = withLineFeeds(head).split("\n");
  const skipped =
    requestedHeaderLine === undefined ? lines.findIndex((line) => line.trim() !== "") : requestedHeaderLine - 1;
  const text = lines.slice(skipped).join("\n");
  const { delimiter, headerLine, otherHeaderLine } = [",", ";", "\t"]
    .map((delimiterOption) => scoreDelimiter(text, delimiterOption))
    .reduce((best, next) => (next.score > best.score ? next : best));
  if (requestedHeaderLine !== undefined) return { delimiter, headerLine: requestedHeaderLine };
  return { delimiter, headerLine: headerLine + skipped, otherHeaderLine: otherHeaderLine && otherHeaderLine + skipped };
}
