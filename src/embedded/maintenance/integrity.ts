import { spawn } from "node:child_process";
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";
import Sqlite from "better-sqlite3";
import { childEnvironment } from "../../model/child-environment.ts";
import { EstuiError } from "../../model/errors.ts";
import type { Database } from "../store/database.ts";
import { LOCK_TIMEOUT_MS } from "../store/open-file.ts";
import { connectionParametersOf } from "../store/unlocked-reading.ts";
import { URI_VARIABLE } from "../store/uri-names.ts";

/** A file up to this size is checked in this process, because that takes no longer than starting another. */
const MAX_IN_PROCESS_BYTES = 8 * 1024 * 1024;
const INTEGRITY_CHECK_SQL = "PRAGMA integrity_check";

const CHILD_SCRIPT = `
  const [, library, name, ...pragmas] = process.argv;
  const result = { rows: [] };
  try {
    const connection = new (require(library))(name, { readonly: true, timeout: ${LOCK_TIMEOUT_MS} });
    for (const pragma of pragmas) connection.pragma(pragma);
    for (const row of connection.prepare("${INTEGRITY_CHECK_SQL}").raw().iterate()) result.rows.push(row);
  } catch ({ message, code }) {
    result.failure = { message, code };
  }
  process.stdout.write(JSON.stringify(result));`;

interface IntegrityResult {
  rows: [string][];
  failure?: { message: string; code: string };
}

async function checkInChildProcess({ connection, path }: Database, signal?: AbortSignal): Promise<IntegrityResult> {
  const { name, pragmas } = connectionParametersOf(connection);
  const library = createRequire(import.meta.url).resolve("better-sqlite3");
  // The child is detached from the terminal's process group. Otherwise Ctrl-C could reach it first, and its exit would
  // look like a failure.
  const child = spawn(process.execPath, ["--eval", CHILD_SCRIPT, "--", library, name, ...pragmas], {
    signal,
    env: { ...childEnvironment(process.env), [URI_VARIABLE]: "1" },
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  // This waits for `close`, because an `error` event, such as the abort, comes before the child has released the store.
  const closed = new Promise((resolve) =>
    child.on("error", () => {}).on("close", (code, name) => resolve(name ?? code)),
  );
  const [output, exitStatus] = await Promise.all([text(child.stdout), closed]);
  signal?.throwIfAborted();
  if (exitStatus !== 0)
    throw new EstuiError("failed", `The process that checks ${path} ended early (${exitStatus}). Try again.`);
  return JSON.parse(output);
}

/** Yields the child's rows and then throws its error, as the same statement would have done in this process. */
function* replayResult({ rows, failure }: IntegrityResult): Generator<[string]> {
  yield* rows;
  if (failure) throw new Sqlite.SqliteError(failure.message, failure.code);
}

/**
 * Returns the rows of SQLite's integrity check. That is a single call, which neither a signal nor terminating the
 * thread can interrupt, so a large file is checked in a child process that can be killed.
 */
export async function runIntegrityCheck(db: Database, signal?: AbortSignal): Promise<Iterable<[string]>> {
  if (statSync(db.path).size <= MAX_IN_PROCESS_BYTES) return db.eachTuple<[string]>(INTEGRITY_CHECK_SQL);
  return replayResult(await checkInChildProcess(db, signal));
}
