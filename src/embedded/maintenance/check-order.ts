import type { Database } from "../store/database.ts";
import { defineOrderFunctions, IS_LISTED, ORDER_COLUMNS } from "../store/order-rows.ts";
import { hasOrderIndex, SAVED } from "../store/order-schema.ts";
import { type Damage, ROW } from "./damage.ts";

const WRONG_CATEGORIES = `
  WITH counted AS (SELECT is_system, category, count(*), max(recency) FROM ${SAVED.streams} GROUP BY 1, 2),
    saved AS (SELECT is_system, category, streams, recency FROM ${SAVED.categories})
  SELECT category FROM (SELECT * FROM counted EXCEPT SELECT * FROM saved)
  UNION SELECT category FROM (SELECT * FROM saved EXCEPT SELECT * FROM counted)`;

/** The saved order of streams agrees with every stream that is not marked as changed, and its categories with it. */
export function* orderDamage(db: Database): Damage {
  if (!hasOrderIndex(db.connection)) return;
  defineOrderFunctions(db);
  const sql = `SELECT s.name, iif(${IS_LISTED},
      (o.is_system, o.category, o.natural_key, o.recency) IS (s.name GLOB '$*', ${ORDER_COLUMNS}), o.stream IS NULL)
    FROM streams s LEFT JOIN ${SAVED.streams} o ON o.stream = s.id
    WHERE NOT EXISTS (SELECT 1 FROM changed_streams c WHERE c.is_system = (s.name GLOB '$*') AND c.stream = s.id)`;
  for (const [name, isRight] of db.eachTuple<[string, number]>(sql)) {
    yield ROW;
    if (!isRight) yield `In the order of streams, "${name}" is wrong or missing.`;
  }
  for (const [category] of db.eachTuple<[string]>(WRONG_CATEGORIES)) {
    yield `In the order of streams, the category "${category}" is wrong or missing.`;
  }
}
