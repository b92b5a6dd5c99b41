import { parse } from "csv-parse/sync";
import { fieldOf } from "./field-names.ts";
import { parserOptions, withLineFeeds } from "./table-rows.ts";

export interface Layout {
  delimiter: string;
  /** The header's place among the rows, from 0. */
  header: number;
}

const SAMPLE_ROWS = 100;
const TELLING_FIELDS = new Set<string | undefined>(["stream", "type", "data"]);

function sampleRows(head: string, delimiter: string): string[][] {
  const lenient = { relax_quotes: true, trim: false, skip_records_with_error: true, to: SAMPLE_ROWS };
  return parse(withLineFeeds(head), { ...parserOptions(delimiter), ...lenient });
}

const filled = (row: string[]): number => row.filter((cell) => cell.trim() !== "").length;

/** Ties go to the wider, since a title is narrower than its table. */
function usualWidth(rows: string[][]): { width: number; share: number } {
  const widths = rows.filter(filled).map((row) => row.length);
  const count = (width: number): number => widths.filter((other) => other === width).length;
  const [width = 1] = widths.toSorted((a, b) => count(b) - count(a) || b - a);
  return { width, share: count(width) / (widths.length || 1) };
}

function candidate(head: string, delimiter: string): Layout & { score: number } {
  const rows = sampleRows(head, delimiter);
  const named = rows.findIndex((row) => filled(row) > 1 && row.some((cell) => TELLING_FIELDS.has(fieldOf(cell))));
  const { width, share } = usualWidth(rows);
  // Spreadsheets pad a title with empty cells to the width of the table.
  const least = Math.min(2, Math.max(1, ...rows.map(filled)));
  const shaped = rows.findIndex((row) => row.length >= width && filled(row) >= Math.min(least, width));
  const wide = rows[shaped] ?? [];
  // A value such as "Data" in a row does not make that row the header.
  const fields = (rows[named] ?? []).filter(fieldOf).length;
  if (named >= 0 && (named <= shaped || fields > 1 || filled(wide) < filled(rows[named] ?? []))) {
    return { delimiter, header: named, score: 2 + fields };
  }
  return { delimiter, header: shaped, score: wide.length > 1 ? share + wide.length / 1e4 : 0 };
}

/** The header is the row that names an event's fields or, failing that, the first as wide as the table. */
export function layoutOf(head: string): Layout {
  return [",", ";", "\t"]
    .map((delimiter) => candidate(head, delimiter))
    .reduce((best, next) => (next.score > best.score ? next : best));
}
