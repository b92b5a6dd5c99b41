import { type Options, parse } from "csv-parse";
import { LONGEST_ENTRY } from "./entry.ts";
import { invalidAt, joined, pieceGroups, type TextFile } from "./text-file.ts";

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
    max_record_size: LONGEST_ENTRY,
  };
}

export const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, "\n");

/** Every row, empty ones too. */
export async function* rowGroups(file: TextFile, delimiter: string): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let line = 1;
  const parser = parse({
    ...parserOptions(delimiter),
    on_record: (cells: string[]) => {
      rows.push({ line, cells: cells.map((cell) => cell.trim()) });
      line += cells.join("").split("\n").length;
      return null;
    },
  });
  // The callbacks below are given the same error.
  parser.on("error", () => {});
  async function* feed(text?: string): AsyncGenerator<Row[]> {
    const error = await new Promise((done) => (text === undefined ? parser.end(done) : parser.write(text, done)));
    yield rows.splice(0);
    if (error) {
      throw invalidAt(
        file,
        line,
        'A quote is out of place or never closed. Quote the whole cell, with "" for a quote.',
      );
    }
  }
  for await (const pieces of pieceGroups(file)) yield* feed(withLineFeeds(joined(pieces)));
  yield* feed();
}
