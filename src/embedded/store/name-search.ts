import { setImmediate as nextTurn } from "node:timers/promises";
import type { FilteredPageOptions, PageOptions, SearchPause } from "../../model/paging.ts";
import { NAME_BATCH_SIZE } from "../../model/streams/ordered-search.ts";

export { NAME_BATCH_SIZE as NAMES_AT_A_TIME };

export interface NameBatchOptions extends FilteredPageOptions {
  /** The last name of the batch. The search does not go past it. */
  through?: string;
}

/** A table of rows, ordered by name, that `searchNames` can search. */
export interface SearchableNames<Row> {
  /** Returns the last name of an unfiltered page, or undefined if there are too few names to fill the page. */
  lastOf(page: PageOptions): string | undefined;
  matches(batch: NameBatchOptions): Row[];
  /** Returns a placeholder row that only carries the name at which a search paused. */
  placeOf(name: string): Row;
}

/**
 * Returns a page of the rows that match. A filter cannot use an index, so the names are searched in batches, with a
 * turn of the event loop between them.
 */
export async function searchNames<Row extends object>(
  names: SearchableNames<Row>,
  options: FilteredPageOptions,
  isFiltered = Boolean(options.filter),
): Promise<(Row & SearchPause)[]> {
  const { backwards, count, mayPause } = options;
  let found: Row[] = [];
  for (let { after } = options; ; await nextTurn()) {
    const through = isFiltered ? names.lastOf({ after, backwards, count: NAME_BATCH_SIZE }) : undefined;
    found = found.concat(names.matches({ ...options, after, through, count: count - found.length }));
    if (through === undefined || found.length >= count) return found;
    if (mayPause) return [...found, { ...names.placeOf(through), searched: NAME_BATCH_SIZE }];
    after = through;
  }
}
