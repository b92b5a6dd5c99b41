import type { SearchPause } from "../../model/paging.ts";

export interface SearchOptions<Row> {
  signal: AbortSignal;
  /** Called after each call that left the page unfilled, with the names it looked through and all rows found so far. */
  onPause?(searched: number, found: Row[]): void;
}

export interface PageRequest<Row> {
  /** The page starts just past this row, or else at an end of the list. */
  from?: Row;
  backwards?: boolean;
  count: number;
}

/** Fills a page through calls that may each pause, so that a search of many names can be watched and cancelled. */
export async function searchPage<Row extends SearchPause>(
  list: (request: PageRequest<Row>) => Promise<Row[]>,
  request: PageRequest<Row>,
  { signal, onPause }: SearchOptions<Row>,
): Promise<Row[]> {
  let found: Row[] = [];
  for (let { from } = request; ; ) {
    const page = await list({ ...request, from, count: request.count - found.length });
    from = page.at(-1);
    if (from?.searched === undefined) return [...found, ...page];
    signal.throwIfAborted();
    found = [...found, ...page.slice(0, -1)];
    onPause?.(from.searched, found);
  }
}
