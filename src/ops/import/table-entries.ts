import type { Entry } from "./entry.ts";
import { rowConverter, type TableOptions } from "./table-columns.ts";
import { layoutOf } from "./table-layout.ts";
import { type Row, rowGroups } from "./table-rows.ts";
import { atLine, readHead, type TextFile } from "./text-file.ts";

const HEAD_LENGTH = 64 * 1024;

/** CSV or TSV. Use up each group before the next. */
export async function* tableEntries(file: TextFile, options: TableOptions): AsyncGenerator<Iterable<Entry>> {
  const layout = layoutOf(await readHead(file, HEAD_LENGTH));
  let above = layout.header;
  let table: { header: string; convert(cells: string[]): string } | undefined;

  function jsonOf({ line, cells }: Row): string | undefined {
    const isTitle = above-- > 0;
    if (!cells.some(Boolean)) return undefined;
    if (isTitle) file.warn?.(`${file.name}, line ${line} is above the header, and is left out.`);
    else if (!table) table = { header: cells.join("\n"), convert: rowConverter(cells, layout.delimiter, options) };
    // Joining files with `cat` repeats the header.
    else if (cells.join("\n") !== table.header) return table.convert(cells);
    return undefined;
  }

  function* entriesIn(rows: Row[]): Generator<Entry> {
    for (const row of rows) {
      try {
        const json = jsonOf(row);
        if (json) yield { line: row.line, json };
      } catch (error) {
        throw atLine(file, row.line, error);
      }
    }
  }

  for await (const rows of rowGroups(file, layout.delimiter)) yield entriesIn(rows);
}
