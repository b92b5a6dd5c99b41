import type { PageOptions } from "../../model/paging.ts";
import { naturalKey } from "../../model/streams/natural-order.ts";
import { mergePages, type OrderedName, positionOfCursor, recentCursor } from "../../model/streams/ordered-search.ts";
import type { ListStreamsOptions, StreamOrder } from "../../model/streams/streams.ts";
import type { Database } from "./database.ts";
import { IS_SYSTEM_IN_SCOPE, OVERLAY, SAVED } from "./order-schema.ts";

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

/** SQLite sorts bytes after any text. */
const PAST_ALL = Buffer.alloc(0);

/**
 * The SQL that pages by one column, and its parameters. Natural keys lie between `low` and `high`. It has one bound at
 * each end, because of several SQLite would seek by any one, and test the others row by row.
 */
function pageClauses(
  order: StreamOrder,
  { after, backwards, count }: PageOptions,
  [low, high]: [string, string | Buffer] = ["", PAST_ALL],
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
    parameters: { low, high, from, to, after: after ?? PAST_ALL, count },
  };
}

function cursorOf(key: string | number): string {
  return typeof key === "string" ? key : recentCursor(key);
}

/** `category` is `""` for the streams that have none. */
export function streamPage(
  db: Database,
  { order, scope = "user" }: OrderQuery,
  category: string | undefined,
  page: PageOptions,
): OrderedStream[] {
  // `.` follows `-`.
  const span: [string, string] | undefined = category
    ? [naturalKey(`${category}-`), naturalKey(`${category}.`)]
    : undefined;
  const { column, sql, parameters } = pageClauses(order, page, span);
  let [index, inCategory] = [order === "recent" ? "by_recency" : "by_key", "TRUE"];
  if (order === "recent" && category !== undefined) [index, inCategory] = ["by_category", "category = @category"];
  else if (category === "") [index, inCategory] = ["without_category", "category = ''"];
  const pages = [SAVED, OVERLAY].flatMap(({ streams }) => {
    const isCurrent = streams === SAVED.streams ? "stream NOT IN (SELECT stream FROM overlaid_streams)" : "TRUE";
    const select = `SELECT id, name, ${column} FROM ${streams} INDEXED BY ${streams}_${index}
      CROSS JOIN streams ON id = stream WHERE is_system = @isSystem AND ${inCategory} AND ${isCurrent} AND ${sql}`;
    return IS_SYSTEM_IN_SCOPE[scope].map((isSystem) =>
      db
        .tuples<[number, string, string | number]>(select, { ...parameters, isSystem, category })
        .map(([id, name, key]) => ({ id, name, cursor: cursorOf(key) })),
    );
  });
  return mergePages(pages, page);
}

const IS_NOT_OVERLAID = `NOT EXISTS (SELECT 1 FROM ${OVERLAY.categories} o
  WHERE o.is_system = c.is_system AND o.natural_key = c.natural_key)`;

/** The rows that meet `condition`, for each table and each value of `is_system`. */
function categoryRows(db: Database, { order, scope = "user" }: OrderQuery, condition: string, parameters: object) {
  return [SAVED, OVERLAY].flatMap(({ categories }) => {
    const isCurrent = categories === SAVED.categories ? IS_NOT_OVERLAID : "streams > 0";
    const select = `SELECT category, streams, recency, natural_key FROM ${categories} c
      WHERE is_system = @isSystem AND ${isCurrent} AND ${condition}`;
    return IS_SYSTEM_IN_SCOPE[scope].map((isSystem) =>
      db
        .tuples<[string, number, number, string]>(select, { ...parameters, isSystem })
        .map(([name, streams, recency, key]): OrderedCategory => {
          return { name, streams, recency, cursor: cursorOf(order === "recent" ? recency : key) };
        }),
    );
  });
}

/** User and system streams without a category have a row each, and are listed as one. */
function uncategorisedPage(db: Database, query: OrderQuery, { after, backwards }: PageOptions): OrderedCategory[] {
  const rows = categoryRows(db, query, "natural_key = ''", {}).flat();
  const [latest] = rows.sort((a, b) => b.recency - a.recency);
  if (!latest || (after !== undefined && (backwards ? latest.cursor >= after : latest.cursor <= after))) return [];
  return [{ ...latest, streams: rows.reduce((sum, { streams }) => sum + streams, 0) }];
}

export function categoryPage(db: Database, query: OrderQuery, page: PageOptions): OrderedCategory[] {
  const { sql, parameters } = pageClauses(query.order, page);
  const named = categoryRows(db, query, `category <> '' AND ${sql}`, parameters);
  return mergePages([...named, uncategorisedPage(db, query, page)], page);
}
