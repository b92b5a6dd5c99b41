/**
 * Reading a store without write access. SQLite's readers and writers coordinate through the `-wal` and `-shm` files, and
 * a reader makes them if they are missing. In a read-only folder it cannot, and beside a read-only store it would leave
 * files that keep the owner from writing. So such a store is read without locks, and is watched for changes instead.
 */
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import Sqlite from "better-sqlite3";
import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { logFilesOf } from "../files.ts";
import { isWriteDenied } from "./permissions.ts";
import { URI_VARIABLE } from "./uri-names.ts";

/** How to make a connection. It is plain data, so that another process can make the same one. */
export interface ConnectionRecipe {
  name: string;
  pragmas: string[];
}

interface UnlockedReading {
  path: string;
  store: string;
  recipe: ConnectionRecipe;
  stamp: string;
}

const readings = new WeakMap<Sqlite.Database, UnlockedReading>();

/** Differs after any commit, which goes to the log or, at a checkpoint, to the store. */
function stampOf(store: string): string {
  const [log] = logFilesOf(store);
  const stats = [store, log].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false }));
  return stats.map((stat) => (stat?.size ? `${stat.ino} ${stat.size} ${stat.mtimeNs}` : "")).join();
}

/** Undefined where SQLite's usual way of reading works and leaves nothing that was not there. */
function unlockedRecipe(store: string): ConnectionRecipe | undefined {
  const [log, logIndex] = logFilesOf(store);
  // Only SQLite can tell whether a rollback journal holds half a transaction.
  if ((existsSync(log) && existsSync(logIndex)) || existsSync(`${store}-journal`)) return undefined;
  const uri = pathToFileURL(store).href;
  if (!statSync(log, { throwIfNoEntry: false })?.size) return { name: `${uri}?immutable=1`, pragmas: [] };
  // Without locks, closing could remove a log that a writer has taken over since, unless the folder forbids that.
  if (!isWriteDenied(dirname(store))) return undefined;
  // `immutable` would pass over the commits in the log. In exclusive mode SQLite keeps the log's index in memory.
  return { name: `${uri}?vfs=unix-none`, pragmas: ["locking_mode = EXCLUSIVE"] };
}

/** False if the application loaded the addon before estui did, or runs estui on a worker thread. */
function acceptsUriNames(): boolean {
  try {
    new Sqlite("file::memory:", { readonly: true }).close();
    return true;
  } catch {
    return false;
  }
}

/** For a store that this process cannot write. Undefined if an ordinary read-only connection is the right one. */
export function connectUnlocked(path: string): Sqlite.Database | undefined {
  const store = realpathSync.native(path);
  const stamp = stampOf(store);
  const recipe = unlockedRecipe(store);
  if (!recipe) return undefined;
  if (!acceptsUriNames()) {
    // A writable folder lets SQLite read the store in its usual way.
    if (!isWriteDenied(dirname(store))) return undefined;
    const wayOut = `Start this program with ${URI_VARIABLE}=1 to read it there`;
    throw new EstuiError("unavailable", `${displayPath(path)} is in a read-only folder. ${wayOut}.`);
  }
  const connection = new Sqlite(recipe.name, { readonly: true });
  for (const pragma of recipe.pragmas) connection.pragma(pragma);
  readings.set(connection, { path, store, recipe, stamp });
  return connection;
}

export function recipeOf(connection: Sqlite.Database): ConnectionRecipe {
  return readings.get(connection)?.recipe ?? { name: connection.name, pragmas: [] };
}

/** Call it after reading. Without locks, what was read during or after a write may be out of date or inconsistent. */
export function requireUnchanged(connection: Sqlite.Database): void {
  const reading = readings.get(connection);
  if (!reading || reading.stamp === stampOf(reading.store)) return;
  throw new EstuiError(
    "unavailable",
    `${displayPath(reading.path)} was written by another process while it was being read without write access. Open it again.`,
  );
}
