import type { FilteredPageOptions, PageOptions, SearchPause } from "../../model/backend.ts";

export interface NamedRows<Row> {
  keyOf(row: Row): string;
  page(options: Omit<FilteredPageOptions, "filter">): Promise<(Row & SearchPause)[]>;
}

export interface SearchOptions<Row> {
  signal: AbortSignal;
  /** Hears of each stretch of names that left the page unfilled, with all that has been found. */
  onPause?(searched: number, found: Row[]): void;
}

/** A whole page, in calls that are each brief, so that a search through many names can be watched and given up. */
export async function searchPage<Row>(
  rows: NamedRows<Row>,
  options: PageOptions,
  { signal, onPause }: SearchOptions<Row>,
): Promise<Row[]> {
  let found: Row[] = [];
  for (let { after } = options; ; ) {
    const page = await rows.page({ ...options, after, count: options.count - found.length, mayPause: true });
    const last = page.at(-1);
    if (last?.searched === undefined) return [...found, ...page];
    signal.throwIfAborted();
    found = [...found, ...page.slice(0, -1)];
    after = rows.keyOf(last);
    onPause?.(last.searched, found);
  }
}
