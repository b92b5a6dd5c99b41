// Paging and filtering for sorted lists of streams and categories, which both backends use.

import { EstuiError } from "../errors.ts";
import type { FilteredPageOptions, PageOptions, SearchPause } from "../paging.ts";
import { compareKeys, naturalKey } from "./natural-order.ts";
import { categoryOf, isMetadataStream, isSystemStream } from "./stream-names.ts";
import type { ListStreamsOptions } from "./streams.ts";

/** The number of names to search before yielding to other callers. It takes a few milliseconds. */
export const NAME_BATCH_SIZE = 10_000;

/** A stream or a category in a list that is sorted by `cursor`. */
export interface OrderedName {
  name: string;
  cursor: string;
}

/** A sorted list that `searchOrdered` can search. */
export interface OrderedNames<Entry, Row> {
  /** Returns a page of unfiltered entries. It has fewer than `count` only at the end of the list. */
  page(options: PageOptions): Entry[];
  /** Returns the row for an entry, or undefined if the entry must not be listed. */
  rowOf(entry: Entry): Row | undefined;
  /** Returns the placeholder row that marks where a paused search continues. */
  pauseRowOf(entry: Entry): Row;
  /** Runs one batch of the search, in a later turn of the event loop than the previous batch. */
  runBatch<Result>(batch: () => Result): Promise<Result>;
}

/** Returns a function that tests whether a name contains `filter`, ignoring case. */
export function nameMatcher(filter = ""): (name: string) => boolean {
  const pattern = new RegExp(filter.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "iu");
  return (name) => pattern.test(name);
}

export function isInScope(stream: string, scope: ListStreamsOptions["scope"] = "user"): boolean {
  return !isMetadataStream(stream) && (scope === "both" || isSystemStream(stream) === (scope === "system"));
}

/**
 * Returns the category that the options select: `""` for streams without a category, undefined for any category, and
 * null if no stream can match.
 */
export function requestedCategory({ category, withoutCategory }: ListStreamsOptions): string | undefined | null {
  if (category === undefined) return withoutCategory ? "" : undefined;
  return !withoutCategory && category !== "" && categoryOf(`${category}-`) === category ? category : null;
}

/** Subtracting any position from this, even a negative one, leaves a safe integer of 16 digits. */
const CURSOR_BASE = 8e15;

/** Returns the cursor for `recent` order, whose byte order runs from the highest position to the lowest. */
export function recentCursor(position: number): string {
  return String(CURSOR_BASE - position);
}

export function positionOfCursor(cursor: string): number {
  if (/^\d{16}/.test(cursor)) return CURSOR_BASE - Number(cursor.slice(0, 16));
  throw new EstuiError("invalid", 'With the order "recent", "after" must be the cursor of a row in that order.');
}

/** Merges the pages that several sorted lists returned for the same options into one page, without duplicates. */
export function mergePages<Entry extends OrderedName>(pages: Entry[][], { backwards, count }: PageOptions): Entry[] {
  const nonEmpty = pages.filter((page) => page.length > 0);
  if (nonEmpty.length <= 1) return nonEmpty[0] ?? [];
  const direction = backwards ? -1 : 1;
  return nonEmpty
    .flat()
    .sort((a, b) => direction * compareKeys(a.cursor, b.cursor))
    .filter((entry, index, merged) => entry.cursor !== merged[index - 1]?.cursor)
    .slice(0, count);
}

/** Returns a page of the rows that match the filter. No index can serve a filter, so names are scanned in batches. */
export async function searchOrdered<Entry extends OrderedName, Row extends object>(
  names: OrderedNames<Entry, Row>,
  { after, backwards, count, filter, mayPause }: FilteredPageOptions,
): Promise<(Row & SearchPause)[]> {
  const matches = nameMatcher(filter);
  const found: (Row & SearchPause)[] = [];

  /** Returns whether the result is ready. Pages start small and grow, so that early matches avoid further reads. */
  function searchBatch(): boolean {
    for (let searched = 0; ; ) {
      const size = Math.min(Math.max(count - found.length, 3 * searched), NAME_BATCH_SIZE - searched);
      const entries = names.page({ after, backwards, count: size });
      for (const entry of entries) {
        const row = matches(entry.name) ? names.rowOf(entry) : undefined;
        if (row && found.push(row) >= count) return true;
      }
      const last = entries[size - 1];
      if (!last) return true;
      after = last.cursor;
      searched += size;
      if (searched < NAME_BATCH_SIZE) continue;
      if (!mayPause) return false;
      found.push({ ...names.pauseRowOf(last), searched });
      return true;
    }
  }

  for (let isReady = count < 1; !isReady; ) isReady = await names.runBatch(searchBatch);
  return found;
}

/**
 * Adapts a list that pages by natural sort keys, so that in natural order a stream's cursor is its name, as in the
 * default order. A page can then start after any name.
 */
export async function withNamesAsCursors<Row extends { stream: string }>(
  options: ListStreamsOptions,
  listByKeys: (options: ListStreamsOptions) => Promise<Row[]>,
): Promise<Row[]> {
  if (options.order !== "natural") return listByKeys(options);
  const rows = await listByKeys({ ...options, after: options.after && naturalKey(options.after) });
  return rows.map((row) => ({ ...row, cursor: row.stream }));
}
