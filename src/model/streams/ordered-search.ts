import { EstuiError } from "../errors.ts";
import type { FilteredPageOptions, PageOptions, SearchPause } from "../paging.ts";
import { compareKeys, naturalKey } from "./natural-order.ts";
import { categoryOf, isMetadataStream, isSystemStream } from "./stream-names.ts";
import type { ListStreamsOptions } from "./streams.ts";

/** A few milliseconds' work, after which other callers have their turn. */
export const NAMES_AT_A_TIME = 10_000;

/** A stream or a category in a list that is sorted by `cursor`. */
export interface OrderedName {
  name: string;
  cursor: string;
}

export interface OrderedNames<Entry, Row> {
  /** A page of all entries, whether they match or not. It is short only at the end of the list. */
  page(options: PageOptions): Entry[];
  /** Undefined for an entry that is not to be listed. */
  rowOf(entry: Entry): Row | undefined;
  pauseRowOf(entry: Entry): Row;
  /** Runs one stretch of the search, in a later turn of the event loop than the previous one. */
  runStretch<Result>(stretch: () => Result): Promise<Result>;
}

/** Tests whether a name contains `filter`, in any letter case. */
export function nameMatcher(filter = ""): (name: string) => boolean {
  const pattern = new RegExp(filter.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "iu");
  return (name) => pattern.test(name);
}

export function isInScope(stream: string, scope: ListStreamsOptions["scope"] = "user"): boolean {
  return !isMetadataStream(stream) && (scope === "both" || isSystemStream(stream) === (scope === "system"));
}

/** The one category that the options ask for: `""` for no category, and null when no stream can match them. */
export function wantedCategory({ category, withoutCategory }: ListStreamsOptions): string | undefined | null {
  if (category === undefined) return withoutCategory ? "" : undefined;
  return !withoutCategory && category !== "" && categoryOf(`${category}-`) === category ? category : null;
}

/** Less any position, also a negative one, this is a safe integer of 16 digits. */
const CURSOR_BASE = 8e15;

/** Sorts by its bytes from the highest position to the lowest. */
export function recentCursor(position: number): string {
  return String(CURSOR_BASE - position);
}

export function positionOfCursor(cursor: string): number {
  if (/^\d{16}/.test(cursor)) return CURSOR_BASE - Number(cursor.slice(0, 16));
  throw new EstuiError("invalid", 'With the order "recent", "after" must be the cursor of a row in that order.');
}

/** One page from the same page of several lists. */
export function mergePages<Entry extends OrderedName>(pages: Entry[][], { backwards, count }: PageOptions): Entry[] {
  const filled = pages.filter((page) => page.length > 0);
  if (filled.length <= 1) return filled[0] ?? [];
  const direction = backwards ? -1 : 1;
  return filled
    .flat()
    .sort((a, b) => direction * compareKeys(a.cursor, b.cursor))
    .filter((entry, at, merged) => entry.cursor !== merged[at - 1]?.cursor)
    .slice(0, count);
}

/** A page of the rows that match. No index helps a filter, so the names are looked through a stretch at a time. */
export async function searchOrdered<Entry extends OrderedName, Row extends object>(
  names: OrderedNames<Entry, Row>,
  { after, backwards, count, filter, mayPause }: FilteredPageOptions,
): Promise<(Row & SearchPause)[]> {
  const matches = nameMatcher(filter);
  const found: (Row & SearchPause)[] = [];

  /** Tells whether the answer is ready. Pages grow, so that a search whose first names match reads no others. */
  function searchStretch(): boolean {
    for (let searched = 0; ; ) {
      const size = Math.min(Math.max(count - found.length, 3 * searched), NAMES_AT_A_TIME - searched);
      const entries = names.page({ after, backwards, count: size });
      for (const entry of entries) {
        const row = matches(entry.name) ? names.rowOf(entry) : undefined;
        if (row && found.push(row) >= count) return true;
      }
      const last = entries[size - 1];
      if (!last) return true;
      after = last.cursor;
      searched += size;
      if (searched < NAMES_AT_A_TIME) continue;
      if (!mayPause) return false;
      found.push({ ...names.pauseRowOf(last), searched });
      return true;
    }
  }

  for (let isReady = count < 1; !isReady; ) isReady = await names.runStretch(searchStretch);
  return found;
}

/** In natural order a stream's name is its cursor, as in the default order, so that a page can start after any name. */
export async function withNamesAsCursors<Row extends { stream: string }>(
  options: ListStreamsOptions,
  listByKeys: (options: ListStreamsOptions) => Promise<Row[]>,
): Promise<Row[]> {
  if (options.order !== "natural") return listByKeys(options);
  const rows = await listByKeys({ ...options, after: options.after && naturalKey(options.after) });
  return rows.map((row) => ({ ...row, cursor: row.stream }));
}
