import type { SearchPause } from "../../model/paging.ts";

export interface SearchOptions<Row> {
  signal: AbortSignal;
  /**
   * Called each time the search pauses, with the number of names that the last call examined and all rows found so far.
   */
  onPause?(searched: number, found: Row[]): void;
}

export interface PageRequest<Row> {
  /** The page starts just past this row. Without it, the page starts at an end of the list. */
  from?: Row;
  backwards?: boolean;
  count: number;
}

/**
 * Fills a page by calling `list` until it stops pausing, so that a long search can report progress and be cancelled. A
 * call that pauses ends its result with a marker row, which has `searched` and is where the next call resumes.
 */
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
