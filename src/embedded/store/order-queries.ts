/**
 * Queries for pages of streams and categories in natural or recent order, which merge the saved tables and the overlay.
 */
import type { PageOptions } from "../../model/paging.ts";
import { naturalKey } from "../../model/streams/natural-order.ts";
import { mergePages, type OrderedName, positionOfCursor, recentCursor } from "../../model/streams/ordered-search.ts";
import type { ListStreamsOptions, StreamOrder } from "../../model/streams/streams.ts";
import type { Database } from "./database.ts";
import { IS_SYSTEM_IN_SCOPE, OVERLAY_TABLES, SAVED_TABLES } from "./order-schema.ts";

export interface OrderQuery extends Pick<ListStreamsOptions, "scope"> {
  order: StreamOrder;
}

export interface OrderedStream extends OrderedName {
  id: number;
}

export interface OrderedCategory extends OrderedName {
  streams: number;
  recency: number;
}

/** An upper bound for any text, because SQLite sorts blobs after text. */
const AFTER_ALL_TEXT = Buffer.alloc(0);

/**
 * Returns the SQL that pages by the order's column, and its parameters. Natural keys are limited to the range from
 * `low` to `high`. The bounds are combined into one at each end, because SQLite would seek by only one of several, and
 * test the others row by row.
 */
function orderedPageClauses(
  order: StreamOrder,
  { after, backwards, count }: PageOptions,
  [low, high]: [string, string | Buffer] = ["", AFTER_ALL_TEXT],
): { column: string; sql: string; parameters: object } {
  if (order === "recent") {
    const start = backwards ? Number.MIN_SAFE_INTEGER : Number.MAX_SAFE_INTEGER;
    return {
      column: "recency",
      sql: `recency ${backwards ? ">" : "<"} @after ORDER BY recency ${backwards ? "ASC" : "DESC"} LIMIT @count`,
      parameters: { after: after === undefined ? start : positionOfCursor(after), count },
    };
  }
  const [from = low, to = high] = backwards ? [undefined, after] : [after, undefined];
  return {
    column: "natural_key",
    sql: `natural_key BETWEEN max(@low, @from) AND min(@high, @to) AND natural_key NOT IN (@high, @after)
      ORDER BY natural_key ${backwards ? "DESC" : "ASC"} LIMIT @count`,
    parameters: { low, high, from, to, after: after ?? AFTER_ALL_TEXT, count },
  };
}

function cursorOfSortKey(key: string | number): string {
  return typeof key === "string" ? key : recentCursor(key);
}

/** Reads a page of streams. A `category` of `""` selects the streams that have no category. */
export function readOrderedStreams(
  db: Database,
  { order, scope = "user" }: OrderQuery,
  category: string | undefined,
  page: PageOptions,
): OrderedStream[] {
  // `.` is the character after `-`, so this range covers exactly the names that start with `<category>-`.
  const keyRange: [string, string] | undefined = category
    ? [naturalKey(`${category}-`), naturalKey(`${category}.`)]
    : undefined;
  const { column, sql, parameters } = orderedPageClauses(order, page, keyRange);
  let [index, inCategory] = [order === "recent" ? "by_recency" : "by_key", "TRUE"];
  if (order === "recent" && category !== undefined) [index, inCategory] = ["by_category", "category = @category"];
  else if (category === "") [index, inCategory] = ["without_category", "category = ''"];
  const pages = [SAVED_TABLES, OVERLAY_TABLES].flatMap(({ streams }) => {
    const isCurrent = streams === SAVED_TABLES.streams ? "stream NOT IN (SELECT stream FROM overlaid_streams)" : "TRUE";
    const select = `SELECT id, name, ${column} FROM ${streams} INDEXED BY ${streams}_${index}
      CROSS JOIN streams ON id = stream WHERE is_system = @isSystem AND ${inCategory} AND ${isCurrent} AND ${sql}`;
    return IS_SYSTEM_IN_SCOPE[scope].map((isSystem) =>
      db
        .tuples<[number, string, string | number]>(select, { ...parameters, isSystem, category })
        .map(([id, name, key]) => ({ id, name, cursor: cursorOfSortKey(key) })),
    );
  });
  return mergePages(pages, page);
}

const IS_NOT_OVERLAID = `NOT EXISTS (SELECT 1 FROM ${OVERLAY_TABLES.categories} o
  WHERE o.is_system = c.is_system AND o.natural_key = c.natural_key)`;

/** Returns the category rows that meet `condition`, as one list for each table and each value of `is_system`. */
function readCategoryRows(db: Database, { order, scope = "user" }: OrderQuery, condition: string, parameters: object) {
  return [SAVED_TABLES, OVERLAY_TABLES].flatMap(({ categories }) => {
    const isCurrent = categories === SAVED_TABLES.categories ? IS_NOT_OVERLAID : "streams > 0";
    const select = `SELECT category, streams, recency, natural_key FROM ${categories} c
      WHERE is_system = @isSystem AND ${isCurrent} AND ${condition}`;
    return IS_SYSTEM_IN_SCOPE[scope].map((isSystem) =>
      db
        .tuples<[string, number, number, string]>(select, { ...parameters, isSystem })
        .map(([name, streams, recency, key]): OrderedCategory => {
          return { name, streams, recency, cursor: cursorOfSortKey(order === "recent" ? recency : key) };
        }),
    );
  });
}

/** User and system streams without a category are counted in separate rows, which this merges into one. */
function readUncategorised(db: Database, query: OrderQuery, { after, backwards }: PageOptions): OrderedCategory[] {
  const rows = readCategoryRows(db, query, "natural_key = ''", {}).flat();
  const [latest] = rows.sort((a, b) => b.recency - a.recency);
  if (!latest || (after !== undefined && (backwards ? latest.cursor >= after : latest.cursor <= after))) return [];
  return [{ ...latest, streams: rows.reduce((sum, { streams }) => sum + streams, 0) }];
}

export function readOrderedCategories(db: Database, query: OrderQuery, page: PageOptions): OrderedCategory[] {
  const { sql, parameters } = orderedPageClauses(query.order, page);
  const named = readCategoryRows(db, query, `category <> '' AND ${sql}`, parameters);
  return mergePages([...named, readUncategorised(db, query, page)], page);
}
