import { naturalKey } from "../../model/natural-order.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projection-status.ts";
import { indexerOf } from "../../model/stale-index.ts";
import { categoryOf, DELETES_INDEX, isMetadataStream, isSystemStream } from "../../model/stream-names.ts";
import type { Database } from "./database.ts";
import { type IsSystem, type OrderTables, OVERLAY, SAVED } from "./order-schema.ts";
import { EXISTS_SQL } from "./stream-rows.ts";

/** One event can be the last of its own stream and of six index streams, so a position has room for them all. */
const RECENCIES_PER_POSITION = 8;

export type OrderRow = [stream: number, isSystem: number, category: string, naturalKey: string, recency: number];

export type OrderSource = [stream: number, name: string, exists: number, lastPosition: number | null];

/** The columns of an `OrderSource`, from `streams s`. */
export const ORDER_SOURCE_COLUMNS = `s.id, s.name, ${EXISTS_SQL}, coalesce(
  (SELECT position FROM events WHERE stream = s.id AND revision = s.last),
  (SELECT position FROM entries WHERE stream = s.id AND revision = s.last))`;

function recencyOf([stream, name, , lastPosition]: OrderSource): number {
  // A reset can leave an index stream with no entry.
  if (lastPosition === null) return -stream;
  const indexer = indexerOf(name);
  const offset =
    name === DELETES_INDEX ? 0 : indexer ? SYSTEM_PROJECTIONS.indexOf(indexer) + 1 : RECENCIES_PER_POSITION - 1;
  return lastPosition * RECENCIES_PER_POSITION + offset;
}

export function lastPositionOf(recency: number): number {
  return Math.floor(recency / RECENCIES_PER_POSITION);
}

/** Undefined for a stream that no list shows. */
export function orderRowOf(source: OrderSource): OrderRow | undefined {
  const [stream, name, exists] = source;
  if (!exists || isMetadataStream(name)) return undefined;
  return [stream, Number(isSystemStream(name)), categoryOf(name) ?? "", naturalKey(name), recencyOf(source)];
}

function statementsFor(tables: OrderTables) {
  const isOverlay = tables === OVERLAY;
  const countIn = ({ categories }: OrderTables): string =>
    `(SELECT streams FROM ${categories} WHERE is_system = @isSystem AND natural_key = @key)`;
  const recencyIn = ({ streams }: OrderTables, condition = "TRUE"): string =>
    `coalesce((SELECT recency FROM ${streams} WHERE is_system = @isSystem AND category = @category AND ${condition}
       ORDER BY recency DESC LIMIT 1), ${Number.MIN_SAFE_INTEGER})`;
  const count = isOverlay ? `${countIn(OVERLAY)}, ${countIn(SAVED)}` : countIn(SAVED);
  const recency = isOverlay
    ? `max(${recencyIn(OVERLAY)}, ${recencyIn(SAVED, "stream NOT IN (SELECT stream FROM overlaid_streams)")})`
    : recencyIn(SAVED);
  return {
    saveStream: `INSERT OR FAIL INTO ${tables.streams} VALUES (?, ?, ?, ?, ?)
      ON CONFLICT DO UPDATE SET recency = excluded.recency`,
    removeStream: `DELETE FROM ${tables.streams} WHERE stream = ?`,
    saveCategory: `INSERT OR REPLACE INTO ${tables.categories}
      VALUES (@isSystem, @key, @category, coalesce(${count}, 0) + @addedStreams, ${recency})`,
    removeEmptyCategory: `DELETE FROM ${tables.categories} WHERE is_system = ? AND natural_key = ? AND streams = 0`,
  };
}

/** Up to `count` changed streams with ids past `after`. */
export interface ChangedBatch {
  isSystem: IsSystem;
  after: number;
  count: number;
}

/** Writes the rows of a batch and of its categories. Gives the last id, unless the batch was not full. */
function indexChanged(db: Database, tables: OrderTables, batch: ChangedBatch): number | undefined {
  const { isSystem, count } = batch;
  const sql = statementsFor(tables);
  const changed = db.tuples<[...OrderSource, wasListed: number]>(
    `SELECT ${ORDER_SOURCE_COLUMNS}, s.id IN (SELECT stream FROM ${SAVED.streams})
     FROM changed_streams c CROSS JOIN streams s ON s.id = c.stream
     WHERE c.is_system = @isSystem AND c.stream > @after ORDER BY c.stream LIMIT @count`,
    batch,
  );
  const addedTo = new Map<string, number>();
  for (const [stream, name, exists, lastPosition, wasListed] of changed) {
    const row = orderRowOf([stream, name, exists, lastPosition]);
    if (row) db.run(sql.saveStream, ...row);
    else if (wasListed) db.run(sql.removeStream, stream);
    else continue;
    const category = categoryOf(name) ?? "";
    addedTo.set(category, (addedTo.get(category) ?? 0) + Number(row !== undefined) - wasListed);
  }
  for (const [category, addedStreams] of addedTo) {
    const key = naturalKey(category);
    db.run(sql.saveCategory, { isSystem, category, key, addedStreams });
    // In the overlay, an empty category has to stay and hide the saved one.
    if (tables === SAVED && addedStreams < 0) db.run(sql.removeEmptyCategory, isSystem, key);
  }
  return changed[count - 1]?.[0];
}

/** Within a job: saves the rows of a batch. Gives the id to go on after, unless that was the last batch. */
export function saveChanged(db: Database, batch: ChangedBatch): number | undefined {
  const last = indexChanged(db, SAVED, batch);
  const sql = "DELETE FROM changed_streams WHERE is_system = ? AND stream > ? AND stream <= ?";
  db.run(sql, batch.isSystem, batch.after, last ?? Number.MAX_SAFE_INTEGER);
  return last;
}

/** Within a snapshot: fills the overlay anew with every changed stream, `count` at a time. */
export function overlayChanged(db: Database, isSystem: IsSystem, count: number): void {
  for (const table of [OVERLAY.streams, OVERLAY.categories, "overlaid_streams"]) {
    db.run(`DELETE FROM ${table} WHERE is_system = ?`, isSystem);
  }
  db.run("INSERT INTO overlaid_streams SELECT stream, is_system FROM changed_streams WHERE is_system = ?", isSystem);
  let after: number | undefined = 0;
  while (after !== undefined) after = indexChanged(db, OVERLAY, { isSystem, after, count });
}
