import type Sqlite from "better-sqlite3";
import { EstuiError, messageOf } from "../../model/errors.ts";

/** A database that SQLite keeps in the temporary folder once it outgrows its cache. No end of the process leaves it. */
export async function openScratchDatabase(schema: string): Promise<Sqlite.Database> {
  const { default: Database } = await import("better-sqlite3");
  const database = new Database("");
  database.pragma("journal_mode = OFF");
  database.pragma("cache_size = -8000");
  return database.exec(schema);
}

/** Null where SQLite's binary is missing. An import into a server has to work there too, if with more memory. */
export function tryOpenScratchDatabase(schema: string): Promise<Sqlite.Database | null> {
  return openScratchDatabase(schema).catch(() => null);
}

/** A failure of such a database in the user's terms. */
export function scratchError(error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const wayOut = "Free some space in the temporary folder, or set TMPDIR to another";
  return new EstuiError("failed", `Cannot sort the events in a temporary file: ${messageOf(error)}. ${wayOut}.`);
}
