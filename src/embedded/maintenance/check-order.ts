import type { Database } from "../store/database.ts";
import { defineOrderFunctions, IS_LISTED_SQL, ORDER_COLUMNS } from "../store/order-rows.ts";
import { hasOrderIndex, SAVED_TABLES } from "../store/order-schema.ts";
import { type CorruptionScan, ROW_READ } from "./corruption-scan.ts";

const WRONG_CATEGORIES_SQL = `
  WITH counted AS (SELECT is_system, category, count(*), max(recency) FROM ${SAVED_TABLES.streams} GROUP BY 1, 2),
    saved AS (SELECT is_system, category, streams, recency FROM ${SAVED_TABLES.categories})
  SELECT category FROM (SELECT * FROM counted EXCEPT SELECT * FROM saved)
  UNION SELECT category FROM (SELECT * FROM saved EXCEPT SELECT * FROM counted)`;

/**
 * Checks that the saved order index is correct for every stream that is not marked as changed, and that its category
 * rows agree with its stream rows.
 */
export function* checkOrderIndex(db: Database): CorruptionScan {
  if (!hasOrderIndex(db.connection)) return;
  defineOrderFunctions(db);
  const sql = `SELECT s.name, iif(${IS_LISTED_SQL},
      (o.is_system, o.category, o.natural_key, o.recency) IS (s.name GLOB '$*', ${ORDER_COLUMNS}), o.stream IS NULL)
    FROM streams s LEFT JOIN ${SAVED_TABLES.streams} o ON o.stream = s.id
    WHERE NOT EXISTS (SELECT 1 FROM changed_streams c WHERE c.is_system = (s.name GLOB '$*') AND c.stream = s.id)`;
  for (const [name, isCorrect] of db.eachTuple<[string, number]>(sql)) {
    yield ROW_READ;
    if (!isCorrect) yield `In the order of streams, "${name}" is wrong or missing.`;
  }
  for (const [category] of db.eachTuple<[string]>(WRONG_CATEGORIES_SQL)) {
    yield `In the order of streams, the category "${category}" is wrong or missing.`;
  }
}
