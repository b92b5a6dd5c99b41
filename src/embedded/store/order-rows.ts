// Computes the rows of the order index, which keeps streams and categories sorted for lists. The rows of changed
// streams are written to the saved tables, or to the overlay: temporary tables that cover them until they are saved.
import { SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { indexingProjectionOf } from "../../model/projections/stale-index.ts";
import { naturalKey } from "../../model/streams/natural-order.ts";
import { categoryOf, DELETES_INDEX } from "../../model/streams/stream-names.ts";
import type { Database } from "./database.ts";
import { type IsSystem, type OrderTables, OVERLAY_TABLES, SAVED_TABLES } from "./order-schema.ts";
import { STREAM_EXISTS_SQL } from "./stream-rows.ts";

/**
 * A stream's recency is the position of its last event times this, plus an offset. One event can be the last of its own
 * stream and of six index streams, and the offset gives each of them a distinct recency.
 */
const RECENCIES_PER_POSITION = 8;
const OWN_STREAM_OFFSET = RECENCIES_PER_POSITION - 1;

const LAST_POSITION = `coalesce(
  (SELECT position FROM events WHERE stream = s.id AND revision = s.last),
  (SELECT position FROM entries WHERE stream = s.id AND revision = s.last))`;

/** The SQL condition for whether the row of `streams s` is listed: it exists and is not a metadata stream. */
export const IS_LISTED_SQL = `${STREAM_EXISTS_SQL} AND NOT (s.name >= '$$' AND s.name < '$%')`;

/** The category, natural key and recency of `streams s`. A reset can leave an index stream with no last position. */
export const ORDER_COLUMNS = `category_of(s.name), natural_key_of(s.name), coalesce(
  ${LAST_POSITION} * ${RECENCIES_PER_POSITION} + iif(s.name GLOB '$*', recency_offset_of(s.name), ${OWN_STREAM_OFFSET}),
  -s.id)`;

function recencyOffsetOf(stream: string): number {
  const indexer = indexingProjectionOf(stream);
  if (!indexer) return OWN_STREAM_OFFSET;
  return stream === DELETES_INDEX ? 0 : SYSTEM_PROJECTIONS.indexOf(indexer) + 1;
}

/** Defines the SQL functions that `ORDER_COLUMNS` calls. */
export function defineOrderFunctions({ connection }: Database): void {
  connection.function("category_of", (stream: string) => categoryOf(stream) ?? "");
  connection.function("natural_key_of", naturalKey);
  connection.function("recency_offset_of", recencyOffsetOf);
}

export function lastPositionOf(recency: number): number {
  return Math.floor(recency / RECENCIES_PER_POSITION);
}

/** A batch of up to `count` changed streams whose ids are greater than `after`. */
export interface ChangedBatch {
  isSystem: IsSystem;
  after: number;
  count: number;
}

const IN_BATCH = "c.is_system = @isSystem AND c.stream > @after AND c.stream <= @through";
const BATCH_STREAMS = `changed_streams c CROSS JOIN streams s ON s.id = c.stream WHERE ${IN_BATCH}`;

function countByCategorySql({ streams }: OrderTables): string {
  return `SELECT category, count(*) FROM changed_streams c CROSS JOIN ${streams} o ON o.stream = c.stream
    WHERE ${IN_BATCH} GROUP BY category`;
}

function saveCategoriesSql(tables: OrderTables): string {
  const countIn = ({ categories }: OrderTables): string =>
    `(SELECT streams FROM ${categories} WHERE is_system = @isSystem AND natural_key = change.key)`;
  const recencyIn = ({ streams }: OrderTables, condition = "TRUE"): string =>
    `coalesce((SELECT recency FROM ${streams} WHERE is_system = @isSystem AND category = change.category AND ${condition}
       ORDER BY recency DESC LIMIT 1), ${Number.MIN_SAFE_INTEGER})`;
  const [count, recency] =
    tables === SAVED_TABLES
      ? [countIn(SAVED_TABLES), recencyIn(SAVED_TABLES)]
      : [
          `${countIn(OVERLAY_TABLES)}, ${countIn(SAVED_TABLES)}`,
          `max(${recencyIn(OVERLAY_TABLES)}, ${recencyIn(SAVED_TABLES, "stream NOT IN (SELECT stream FROM overlaid_streams)")})`,
        ];
  return `WITH change AS MATERIALIZED (
      SELECT value ->> 'key' AS key, value ->> 'category' AS category, value ->> 'added' AS added
      FROM json_each(@changes) ORDER BY 1)
    INSERT OR REPLACE INTO ${tables.categories}
    SELECT @isSystem, key, category, coalesce(${count}, 0) + added, ${recency} FROM change`;
}

/**
 * Writes the rows of a batch of streams and of their categories. Returns the last stream id, or undefined if the batch
 * was not full.
 */
function indexChangedStreams(
  db: Database,
  tables: OrderTables,
  { isSystem, after, count }: ChangedBatch,
): number | undefined {
  const last = db.value<number>(
    "SELECT stream FROM changed_streams WHERE is_system = ? AND stream > ? ORDER BY stream LIMIT 1 OFFSET ?",
    isSystem,
    after,
    count - 1,
  );
  const batch = { isSystem, after, through: last ?? Number.MAX_SAFE_INTEGER };
  const countsIn = (layer: OrderTables): Map<string, number> =>
    new Map(db.tuples<[string, number]>(countByCategorySql(layer), batch));
  const countsBefore = countsIn(SAVED_TABLES);
  db.run(
    `DELETE FROM ${tables.streams} WHERE stream IN (SELECT s.id FROM ${BATCH_STREAMS} AND NOT (${IS_LISTED_SQL}))`,
    batch,
  );
  db.run(
    `INSERT INTO ${tables.streams} SELECT s.id, c.is_system, ${ORDER_COLUMNS} FROM ${BATCH_STREAMS} AND ${IS_LISTED_SQL}
     ON CONFLICT DO UPDATE SET recency = excluded.recency`,
    batch,
  );
  const counts = countsIn(tables);
  const changes = [...new Set([...countsBefore.keys(), ...counts.keys()])].map((category) => ({
    category,
    key: naturalKey(category),
    added: (counts.get(category) ?? 0) - (countsBefore.get(category) ?? 0),
  }));
  db.run(saveCategoriesSql(tables), { isSystem, changes: JSON.stringify(changes) });
  // Empty categories are deleted only from the saved table. In the overlay they must stay, to hide the saved row.
  for (const { key } of tables === SAVED_TABLES ? changes.filter(({ added }) => added < 0) : []) {
    db.run(
      `DELETE FROM ${SAVED_TABLES.categories} WHERE is_system = ? AND natural_key = ? AND streams = 0`,
      isSystem,
      key,
    );
  }
  return last;
}

/**
 * Saves a batch and clears its changed marks. Call it inside a write job. Returns the id to continue after, or
 * undefined if this was the last batch.
 */
export function saveChangedStreams(db: Database, batch: ChangedBatch): number | undefined {
  const last = indexChangedStreams(db, SAVED_TABLES, batch);
  const sql = "DELETE FROM changed_streams WHERE is_system = ? AND stream > ? AND stream <= ?";
  db.run(sql, batch.isSystem, batch.after, last ?? Number.MAX_SAFE_INTEGER);
  return last;
}

/** Refills the overlay with every changed stream, `count` at a time. Call it inside a snapshot. */
export function rebuildOverlay(db: Database, isSystem: IsSystem, count: number): void {
  for (const table of [OVERLAY_TABLES.streams, OVERLAY_TABLES.categories, "overlaid_streams"]) {
    db.run(`DELETE FROM ${table} WHERE is_system = ?`, isSystem);
  }
  db.run("INSERT INTO overlaid_streams SELECT stream, is_system FROM changed_streams WHERE is_system = ?", isSystem);
  let after: number | undefined = 0;
  while (after !== undefined) after = indexChangedStreams(db, OVERLAY_TABLES, { isSystem, after, count });
}
