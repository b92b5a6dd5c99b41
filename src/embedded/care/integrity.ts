import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import Sqlite from "better-sqlite3";
import type { Database } from "../store/database.ts";
import { LOCK_PATIENCE_MS } from "../store/open-file.ts";

/** A file of this size is checked in about the time that a process takes to start. */
const CHECKED_HERE_BYTES = 8 * 1024 * 1024;
const PRAGMA = "PRAGMA integrity_check";

const SCRIPT = `
  const [, library, path] = process.argv;
  const answer = { rows: [] };
  try {
    const connection = new (require(library))(path, { readonly: true, timeout: ${LOCK_PATIENCE_MS} });
    for (const row of connection.prepare("${PRAGMA}").raw().iterate()) answer.rows.push(row);
  } catch ({ message, code }) {
    answer.failure = { message, code };
  }
  process.stdout.write(JSON.stringify(answer));`;

interface Answer {
  rows: [string][];
  failure?: { message: string; code: string };
}

function* replayed({ rows, failure }: Answer): Generator<[string]> {
  yield* rows;
  if (failure) throw new Sqlite.SqliteError(failure.message, failure.code);
}

/**
 * The rows of SQLite's own check. That is one call, which neither a signal nor the end of a thread can cut short, so a
 * large file gets a process that can be killed.
 */
export async function integrityRows(db: Database, signal?: AbortSignal): Promise<Iterable<[string]>> {
  if (statSync(db.path).size <= CHECKED_HERE_BYTES) return db.eachTuple<[string]>(PRAGMA);
  const library = createRequire(import.meta.url).resolve("better-sqlite3");
  const checking = promisify(execFile)(process.execPath, ["--eval", SCRIPT, "--", library, db.path], { signal });
  // An abort is reported before the process has let go of the store.
  const ended = new Promise((resolve) => checking.child.on("close", resolve));
  return replayed(JSON.parse((await checking.finally(() => ended)).stdout));
}
