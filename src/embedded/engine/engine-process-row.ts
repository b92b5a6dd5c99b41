import { hostname } from "node:os";
import type { Database } from "../store/database.ts";

/** Like the `engine` table, it is created on first use, because versions that do not know it can ignore it. */
const TABLE = `CREATE TABLE IF NOT EXISTS engine_process
  (id INTEGER PRIMARY KEY, token INTEGER NOT NULL, pid INTEGER NOT NULL, host TEXT NOT NULL) STRICT`;

/** The process that took a fencing token. Its command line is not stored, because that can hold secrets. */
export interface EngineProcessRow {
  pid: number;
  host: string;
}

/** Call it inside the write job that takes the token. */
export function saveEngineProcessRow(db: Database, token: number): void {
  db.run(TABLE);
  db.run("REPLACE INTO engine_process VALUES (1, ?, ?, ?)", token, process.pid, hostname());
}

/** Returns the row, unless a version that writes none has taken a token since. Its writer may have ended. */
export function findEngineProcessRow(db: Database): EngineProcessRow | undefined {
  return db.snapshot(() => {
    if (db.value("SELECT 1 FROM sqlite_schema WHERE name = 'engine_process'") === undefined) return undefined;
    return db.row<EngineProcessRow>("SELECT pid, host FROM engine_process JOIN engine ON number = token");
  });
}
