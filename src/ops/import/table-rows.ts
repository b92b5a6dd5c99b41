import { type CsvError, type Options, parse } from "csv-parse";
import { hasCode, invalid } from "../../model/errors.ts";
import {
  eventTooLarge,
  MAX_COLUMNS,
  MAX_UNESCAPED_BYTES,
  MAX_WHITE_SPACE,
  tooManyColumns,
  tooMuchWhiteSpace,
} from "./file-limits.ts";
import { atLine, joined, pieceGroups, type TextFile } from "./text-file.ts";

export interface Row {
  /** Where it starts, from 1. */
  line: number;
  cells: string[];
}

export function parserOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    // Most programs that write tabs quote nothing, so a quote within a cell is just a character.
    relax_quotes: delimiter === "\t",
    trim: delimiter !== "\t",
    max_record_size: MAX_UNESCAPED_BYTES,
  };
}

export const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, "\n");

export function linesIn(cells: string[]): number {
  return cells.reduce((lines, cell) => (cell.includes("\n") ? lines + cell.split("\n").length - 1 : lines), 1);
}

/** The parser has no limit on cells, and does not count what it trims, so its unfinished row is watched. */
interface ParserState {
  record: string[];
  quoting: boolean;
}

function refusalFor({ code }: CsvError): Error {
  if (code === "CSV_MAX_RECORD_SIZE") return eventTooLarge();
  return invalid('A quote is out of place or never closed. Quote the whole cell, with "" for a quote.');
}

/** Every row, empty ones too. */
export async function* rowGroups(file: TextFile, delimiter: string): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let line = 1;
  const parser = parse({
    ...parserOptions(delimiter),
    on_record: (cells: string[]) => {
      if (cells.length > MAX_COLUMNS) throw tooManyColumns();
      rows.push({ line, cells: cells.map((cell) => cell.trim()) });
      line += linesIn(cells);
      return null;
    },
  });
  const { state } = parser as unknown as { state: ParserState };
  // The callbacks below are given the same error.
  parser.on("error", () => {});
  async function* feed(text?: string): AsyncGenerator<Row[]> {
    const error = await new Promise((done) => (text === undefined ? parser.end(done) : parser.write(text, done)));
    yield rows.splice(0);
    if (error) throw atLine(file, line, hasCode(error, "too-large") ? error : refusalFor(error as CsvError));
    if (state.record.length > MAX_COLUMNS) throw atLine(file, line, tooManyColumns());
  }
  // White space is held back until something follows it, because the parser is slow on empty rows.
  let whiteSpace = "";
  for await (const pieces of pieceGroups(file)) {
    const text = whiteSpace + joined(pieces);
    whiteSpace = state.quoting || /\S/.test(text) ? "" : text;
    if (whiteSpace === "") yield* feed(withLineFeeds(text));
    if (whiteSpace.length > MAX_WHITE_SPACE) throw atLine(file, line, tooMuchWhiteSpace());
  }
  yield* feed(withLineFeeds(whiteSpace));
  yield* feed();
}
