import Sqlite from "better-sqlite3";
import type { Database } from "../store/database.ts";
import { IN_MEMORY } from "../store/open-file.ts";
import { hasOrderIndex, ORDER_SCHEMA } from "../store/order-schema.ts";
import { MIGRATIONS } from "../store/schema.ts";
import type { CorruptionScan } from "./corruption-scan.ts";
import { runIntegrityCheck } from "./integrity.ts";

/** Lists every table, index, trigger and column of a database, as texts such as `table events`. */
const SCHEMA_OBJECTS_SQL = `SELECT type || ' ' || name FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*'
  UNION ALL SELECT 'column ' || t.name || '.' || c.name FROM sqlite_schema t, pragma_table_info(t.name) c
  WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*'`;

/** The schema objects that a store of this format must have, found by building an empty one in memory. */
function expectedSchemaObjects(format: number, withOrderIndex: boolean): string[] {
  const emptyStore = new Sqlite(IN_MEMORY);
  try {
    for (const step of MIGRATIONS.slice(0, format)) emptyStore.exec(step);
    if (withOrderIndex) emptyStore.exec(ORDER_SCHEMA);
    return emptyStore.prepare(SCHEMA_OBJECTS_SQL).pluck().all() as string[];
  } finally {
    emptyStore.close();
  }
}

function* findFileProblems(db: Database, integrity: Iterable<[string]>): CorruptionScan {
  for (const [text] of integrity) {
    const lines = text.split("\n").filter((line) => line !== "ok" && !line.startsWith("***"));
    yield* lines.map((line) => `SQLite reports: ${line}.`);
  }
  const present = new Set(db.tuples<[string]>(SCHEMA_OBJECTS_SQL).flat());
  for (const schemaObject of expectedSchemaObjects(
    db.value<number>("PRAGMA user_version") ?? 0,
    hasOrderIndex(db.connection),
  )) {
    if (!present.has(schemaObject)) yield `The ${schemaObject} is missing.`;
  }
}

/** Runs SQLite's integrity check, and checks that the file has the whole schema of its format. */
export async function checkFile(db: Database, signal?: AbortSignal): Promise<CorruptionScan> {
  return findFileProblems(db, await runIntegrityCheck(db, signal));
}
