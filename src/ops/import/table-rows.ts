import { type CsvError, type Options, parse } from "csv-parse";
import { hasCode, invalid } from "../../model/errors.ts";
import {
  eventTooLargeError,
  MAX_COLUMNS,
  MAX_UNESCAPED_BYTES,
  MAX_WHITE_SPACE,
  tooManyColumnsError,
  tooMuchWhiteSpaceError,
} from "./file-limits.ts";
import { joinFragments, readLineFragments, type TextFile, withLineNumber } from "./text-file.ts";

export interface TableRow {
  /** The line on which the row starts, counted from 1. */
  line: number;
  cells: string[];
}

export function parserOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    // Most programs that write TSV never quote cells, so a quote inside a cell is an ordinary character.
    relax_quotes: delimiter === "\t",
    trim: delimiter !== "\t",
    max_record_size: MAX_UNESCAPED_BYTES,
  };
}

export const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, "\n");

/** Returns the number of lines that a row spans, since quoted cells can contain line breaks. */
export function countLines(cells: string[]): number {
  return cells.reduce((lines, cell) => (cell.includes("\n") ? lines + cell.split("\n").length - 1 : lines), 1);
}

/**
 * The part of csv-parse's internal state that is needed to enforce limits on an unfinished row. The parser itself has
 * no limit on the number of cells, and does not count the white space that it trims.
 */
interface ParserState {
  record: string[];
  quoting: boolean;
}

function toCsvInputError({ code }: CsvError): Error {
  if (code === "CSV_MAX_RECORD_SIZE") return eventTooLargeError();
  return invalid('A quote is out of place or never closed. Quote the whole cell, with "" for a quote.');
}

/** Yields every row of a file, including empty ones, in one group for each chunk. */
export async function* readRowGroups(file: TextFile, delimiter: string): AsyncGenerator<TableRow[]> {
  const rows: TableRow[] = [];
  let line = 1;
  const parser = parse({
    ...parserOptions(delimiter),
    on_record: (cells: string[]) => {
      if (cells.length > MAX_COLUMNS) throw tooManyColumnsError();
      rows.push({ line, cells: cells.map((cell) => cell.trim()) });
      line += countLines(cells);
      return null;
    },
  });
  const { state } = parser as unknown as { state: ParserState };
  // The error is handled in the callbacks of `write` and `end` below, which receive it too.
  parser.on("error", () => {});
  async function* feed(text?: string): AsyncGenerator<TableRow[]> {
    const error = await new Promise((done) => (text === undefined ? parser.end(done) : parser.write(text, done)));
    yield rows.splice(0);
    if (error)
      throw withLineNumber(file, line, hasCode(error, "too-large") ? error : toCsvInputError(error as CsvError));
    if (state.record.length > MAX_COLUMNS) throw withLineNumber(file, line, tooManyColumnsError());
  }
  // White space is held back until something follows it, because the parser is slow on empty rows.
  let whiteSpace = "";
  for await (const fragments of readLineFragments(file)) {
    const text = whiteSpace + joinFragments(fragments);
    whiteSpace = state.quoting || /\S/.test(text) ? "" : text;
    if (whiteSpace === "") yield* feed(withLineFeeds(text));
    if (whiteSpace.length > MAX_WHITE_SPACE) throw withLineNumber(file, line, tooMuchWhiteSpaceError());
  }
  yield* feed(withLineFeeds(whiteSpace));
  yield* feed();
}
