import { spawn } from "node:child_process";
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";
import Sqlite from "better-sqlite3";
import { childEnvironment } from "../../model/child-environment.ts";
import { EstuiError } from "../../model/errors.ts";
import type { Database } from "../store/database.ts";
import { LOCK_PATIENCE_MS } from "../store/open-file.ts";
import { recipeOf } from "../store/unlocked-reading.ts";
import { URI_VARIABLE } from "../store/uri-names.ts";

/** A file of this size is checked in about the time that a process takes to start. */
const CHECKED_HERE_BYTES = 8 * 1024 * 1024;
const PRAGMA = "PRAGMA integrity_check";

const SCRIPT = `
  const [, library, name, ...pragmas] = process.argv;
  const answer = { rows: [] };
  try {
    const connection = new (require(library))(name, { readonly: true, timeout: ${LOCK_PATIENCE_MS} });
    for (const pragma of pragmas) connection.pragma(pragma);
    for (const row of connection.prepare("${PRAGMA}").raw().iterate()) answer.rows.push(row);
  } catch ({ message, code }) {
    answer.failure = { message, code };
  }
  process.stdout.write(JSON.stringify(answer));`;

interface Answer {
  rows: [string][];
  failure?: { message: string; code: string };
}

async function askAnotherProcess({ connection, path }: Database, signal?: AbortSignal): Promise<Answer> {
  const { name, pragmas } = recipeOf(connection);
  const library = createRequire(import.meta.url).resolve("better-sqlite3");
  // Outside the terminal's process group, or Ctrl-C could reach it first and pass for a failure.
  const child = spawn(process.execPath, ["--eval", SCRIPT, "--", library, name, ...pragmas], {
    signal,
    env: { ...childEnvironment(process.env), [URI_VARIABLE]: "1" },
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  // An error, such as the abort, comes before the process has let go of the store.
  const ended = new Promise((resolve) =>
    child.on("error", () => {}).on("close", (code, name) => resolve(name ?? code)),
  );
  const [answer, ending] = await Promise.all([text(child.stdout), ended]);
  signal?.throwIfAborted();
  if (ending !== 0)
    throw new EstuiError("failed", `The process that checks ${path} ended early (${ending}). Try again.`);
  return JSON.parse(answer);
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
  return replayed(await askAnotherProcess(db, signal));
}
