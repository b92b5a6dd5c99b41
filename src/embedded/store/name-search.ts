import { setImmediate as nextTurn } from "node:timers/promises";
import type { FilteredPageOptions, PageOptions, SearchPause } from "../../model/paging.ts";
import { NAMES_AT_A_TIME } from "../../model/streams/ordered-search.ts";

export { NAMES_AT_A_TIME };

export interface StretchOptions extends FilteredPageOptions {
  /** The furthest name to look at. */
  through?: string;
}

/** Rows that are ordered by name. */
export interface Names<Row> {
  /** The last of a page of all names, matching or not. Undefined when they do not fill it. */
  lastOf(page: PageOptions): string | undefined;
  matches(stretch: StretchOptions): Row[];
  /** A row that stands for a name and no more. */
  placeOf(name: string): Row;
}

/** A page of the rows that match. No index helps a filter, so the names are looked through a stretch at a time. */
export async function searchNames<Row extends object>(
  names: Names<Row>,
  options: FilteredPageOptions,
  isFiltered = Boolean(options.filter),
): Promise<(Row & SearchPause)[]> {
  const { backwards, count, mayPause } = options;
  let found: Row[] = [];
  for (let { after } = options; ; await nextTurn()) {
    const through = isFiltered ? names.lastOf({ after, backwards, count: NAMES_AT_A_TIME }) : undefined;
    found = found.concat(names.matches({ ...options, after, through, count: count - found.length }));
    if (through === undefined || found.length >= count) return found;
    if (mayPause) return [...found, { ...names.placeOf(through), searched: NAMES_AT_A_TIME }];
    after = through;
  }
}
