/**
 * Reads a store without write access. SQLite's readers and writers coordinate through the `-wal` and `-shm` files,
 * which a reader creates if they are missing. In a read-only folder it cannot, and beside a read-only store it would
 * leave files that prevent the owner from writing. So such a store is read without locks, and is checked for changes
 * instead.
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

/** The arguments that open a connection. They are plain data, so that another process can open the same one. */
export interface ConnectionParameters {
  name: string;
  pragmas: string[];
}

interface UnlockedConnection {
  path: string;
  store: string;
  parameters: ConnectionParameters;
  fingerprint: string;
}

const unlockedConnections = new WeakMap<Sqlite.Database, UnlockedConnection>();

/** A value that changes with every commit, whether that is in the write-ahead log or checkpointed into the store. */
function storeFingerprintOf(store: string): string {
  const [log] = logFilesOf(store);
  const stats = [store, log].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false }));
  return stats.map((stat) => (stat?.size ? `${stat.ino} ${stat.size} ${stat.mtimeNs}` : "")).join();
}

/** Returns undefined if an ordinary read-only connection should be used, as when it works and leaves no new files. */
function chooseUnlockedParameters(store: string): ConnectionParameters | undefined {
  const [log, logIndex] = logFilesOf(store);
  // Only SQLite can determine whether a rollback journal holds an incomplete transaction.
  if ((existsSync(log) && existsSync(logIndex)) || existsSync(`${store}-journal`)) return undefined;
  const uri = pathToFileURL(store).href;
  if (!statSync(log, { throwIfNoEntry: false })?.size) return { name: `${uri}?immutable=1`, pragmas: [] };
  // Without locks, closing could delete a log that a writer has since begun to use, unless the folder is read-only.
  if (!isWriteDenied(dirname(store))) return undefined;
  // `immutable` would ignore the commits in the log. In exclusive mode SQLite keeps the log's index in memory.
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

/**
 * Opens a store that this process cannot write, without locks. Returns undefined if an ordinary read-only connection
 * should be used instead.
 */
export function connectUnlocked(path: string): Sqlite.Database | undefined {
  const store = realpathSync.native(path);
  const fingerprint = storeFingerprintOf(store);
  const parameters = chooseUnlockedParameters(store);
  if (!parameters) return undefined;
  if (!acceptsUriNames()) {
    // A writable folder lets SQLite read the store in its usual way.
    if (!isWriteDenied(dirname(store))) return undefined;
    const remedy = `Start this program with ${URI_VARIABLE}=1 to read it there`;
    throw new EstuiError("unavailable", `${displayPath(path)} is in a read-only folder. ${remedy}.`);
  }
  const connection = new Sqlite(parameters.name, { readonly: true });
  for (const pragma of parameters.pragmas) connection.pragma(pragma);
  unlockedConnections.set(connection, { path, store, parameters, fingerprint });
  return connection;
}

export function connectionParametersOf(connection: Sqlite.Database): ConnectionParameters {
  return unlockedConnections.get(connection)?.parameters ?? { name: connection.name, pragmas: [] };
}

/**
 * Throws if the connection has no locks and the store has changed since it was opened. Call it after reading, because
 * data read during or after a write may be stale or inconsistent.
 */
export function assertStoreUnchanged(connection: Sqlite.Database): void {
  const unlocked = unlockedConnections.get(connection);
  if (!unlocked || unlocked.fingerprint === storeFingerprintOf(unlocked.store)) return;
  throw new EstuiError(
    "unavailable",
    `${displayPath(unlocked.path)} was written by another process while it was being read without write access. Open it again.`,
  );
}
