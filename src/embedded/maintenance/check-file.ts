import Sqlite from "better-sqlite3";
import type { Database } from "../store/database.ts";
import { IN_MEMORY } from "../store/open-file.ts";
import { hasOrderIndex, ORDER_SCHEMA } from "../store/order-schema.ts";
import { MIGRATIONS } from "../store/schema.ts";
import type { Damage } from "./damage.ts";
import { integrityRows } from "./integrity.ts";

const PARTS = `SELECT type || ' ' || name FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*'
  UNION ALL SELECT 'column ' || t.name || '.' || c.name FROM sqlite_schema t, pragma_table_info(t.name) c
  WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*'`;

function partsOfFormat(format: number, withOrderIndex: boolean): string[] {
  const model = new Sqlite(IN_MEMORY);
  try {
    for (const step of MIGRATIONS.slice(0, format)) model.exec(step);
    if (withOrderIndex) model.exec(ORDER_SCHEMA);
    return model.prepare(PARTS).pluck().all() as string[];
  } finally {
    model.close();
  }
}

function* damageAmong(db: Database, integrity: Iterable<[string]>): Damage {
  for (const [text] of integrity) {
    const lines = text.split("\n").filter((line) => line !== "ok" && !line.startsWith("***"));
    yield* lines.map((line) => `SQLite reports: ${line}.`);
  }
  const present = new Set(db.tuples<[string]>(PARTS).flat());
  for (const part of partsOfFormat(db.value<number>("PRAGMA user_version") ?? 0, hasOrderIndex(db.connection))) {
    if (!present.has(part)) yield `The ${part} is missing.`;
  }
}

/** SQLite's own pages and indexes, and the tables that the format calls for. */
export async function fileDamage(db: Database, signal?: AbortSignal): Promise<Damage> {
  return damageAmong(db, await integrityRows(db, signal));
}
