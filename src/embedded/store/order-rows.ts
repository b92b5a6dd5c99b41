import { naturalKey } from "../../model/natural-order.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projection-status.ts";
import { indexerOf } from "../../model/stale-index.ts";
import { categoryOf, isMetadataStream, isSystemStream } from "../../model/stream-names.ts";
import type { Database } from "./database.ts";
import { DELETES } from "./index-rules.ts";
import { type OrderTables, OVERLAY, SAVED } from "./order-schema.ts";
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
  const offset = name === DELETES ? 0 : indexer ? SYSTEM_PROJECTIONS.indexOf(indexer) + 1 : RECENCIES_PER_POSITION - 1;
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

interface CategoryChange {
  isSystem: number;
  category: string;
  addedStreams: number;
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
    ? `max(${recencyIn(OVERLAY)}, ${recencyIn(SAVED, "stream NOT IN overlaid_streams")})`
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

/** Writes the rows of up to `count` changed streams with ids past `after`. Gives the last id, unless there are fewer. */
function indexChanged(db: Database, tables: OrderTables, after: number, count: number): number | undefined {
  const sql = statementsFor(tables);
  const changed = db.tuples<[wasListed: number, ...OrderSource]>(
    `SELECT c.stream IN (SELECT stream FROM ${SAVED.streams}), ${ORDER_SOURCE_COLUMNS}
     FROM changed_streams c CROSS JOIN streams s ON s.id = c.stream WHERE c.stream > ? ORDER BY c.stream LIMIT ?`,
    after,
    count,
  );
  const categories = new Map<string, CategoryChange>();
  for (const [wasListed, ...source] of changed) {
    const [stream, name] = source;
    const row = orderRowOf(source);
    if (row) db.run(sql.saveStream, row);
    else if (wasListed) db.run(sql.removeStream, stream);
    else continue;
    const [isSystem, category] = [Number(isSystemStream(name)), categoryOf(name) ?? ""];
    const change = categories.get(isSystem + category) ?? { isSystem, category, addedStreams: 0 };
    change.addedStreams += Number(row !== undefined) - wasListed;
    categories.set(isSystem + category, change);
  }
  for (const change of categories.values()) {
    const key = naturalKey(change.category);
    db.run(sql.saveCategory, { ...change, key });
    // In the overlay, an empty category has to stay and hide the saved one.
    if (tables === SAVED && change.addedStreams < 0) db.run(sql.removeEmptyCategory, change.isSystem, key);
  }
  return changed[count - 1]?.[1];
}

/** Within a job: saves the rows of some changed streams. Gives the id to go on after, unless those were the last. */
export function saveChanged(db: Database, after: number, count: number): number | undefined {
  const last = indexChanged(db, SAVED, after, count);
  db.run("DELETE FROM changed_streams WHERE stream > ? AND stream <= ?", after, last ?? Number.MAX_SAFE_INTEGER);
  return last;
}

/** Within a snapshot: fills the overlay anew with every changed stream, `count` at a time. */
export function overlayChanged(db: Database, count: number): void {
  for (const table of [OVERLAY.streams, OVERLAY.categories, "overlaid_streams"]) db.run(`DELETE FROM ${table}`);
  db.run("INSERT INTO overlaid_streams SELECT stream FROM changed_streams");
  for (let after: number | undefined = 0; after !== undefined; ) after = indexChanged(db, OVERLAY, after, count);
}
