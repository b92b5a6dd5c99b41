import type Sqlite from "better-sqlite3";
import { LOCK_PATIENCE_MS, openFile } from "../store/open-file.ts";

/** A connection that sees one moment of a store until it is closed. It never writes, and holds up no writer. */
export async function openMoment(path: string): Promise<Sqlite.Database> {
  const connection = await openFile(path, "read-only");
  connection.pragma(`busy_timeout = ${LOCK_PATIENCE_MS}`);
  connection.exec("BEGIN");
  return connection;
}
