import type Sqlite from "better-sqlite3";
import { EstuiError, messageOf } from "../../model/errors.ts";

/**
 * Opens a temporary database, which SQLite spills to the temporary folder once it outgrows its cache. No file is left
 * behind, however the process ends.
 */
export async function openScratchDatabase(schema: string): Promise<Sqlite.Database> {
  const { default: Database } = await import("better-sqlite3");
  const database = new Database("");
  database.pragma("journal_mode = OFF");
  database.pragma("cache_size = -8000");
  return database.exec(schema);
}

/**
 * Returns null if SQLite's native binary is missing. An import into a server must still work then, using more memory.
 */
export function tryOpenScratchDatabase(schema: string): Promise<Sqlite.Database | null> {
  return openScratchDatabase(schema).catch(() => null);
}

/** Converts an error from a temporary database into a message for the user. */
export function toScratchDatabaseError(error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const advice = "Free some space in the temporary folder, or set TMPDIR to another";
  return new EstuiError("failed", `Cannot sort the events in a temporary file: ${messageOf(error)}. ${advice}.`);
}
