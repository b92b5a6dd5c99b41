import { existsSync, realpathSync, statSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { LOCK_TIMEOUT_MS, openFile } from "../store/open-file.ts";
import { unwritableError } from "../store/permissions.ts";
import { toLiteralPath } from "../store/uri-names.ts";

/**
 * A read transaction that sees one consistent state of a store until it is closed. It never writes or blocks a writer.
 */
export interface StoreSnapshot {
  connection: Sqlite.Database;
  close(): void;
}

/** A value that changes with each write to the write-ahead log (WAL). Undefined if the WAL is missing or empty. */
function walFingerprintOf(walFile: string): string | undefined {
  const stats = statSync(walFile, { throwIfNoEntry: false });
  return stats?.size ? `${stats.size} ${stats.mtimeMs}` : undefined;
}

/**
 * SQLite removes the WAL files when the last connection closes, but only if that connection is writable. So this opens
 * and closes a writable one.
 */
function removeWalFiles(store: string): void {
  try {
    const connection = new Sqlite(toLiteralPath(store), { fileMustExist: true, timeout: 0 });
    try {
      connection.pragma("schema_version");
    } finally {
      connection.close();
    }
  } catch {
    // The WAL files are harmless, and the next process with write access removes them.
  }
}

export async function openStoreSnapshot(path: string): Promise<StoreSnapshot> {
  const connection = await openFile(path, "read-only");
  const walFile = `${realpathSync(path)}-wal`;
  const fingerprint = walFingerprintOf(walFile);
  connection.pragma(`busy_timeout = ${LOCK_TIMEOUT_MS}`);
  connection.exec("BEGIN");
  return {
    connection,
    close() {
      connection.close();
      // A WAL left by a crash is kept as evidence, because checkpointing it would change the store's file.
      const isLeftOver = fingerprint !== undefined && fingerprint === walFingerprintOf(walFile);
      if (existsSync(walFile) && !isLeftOver && !unwritableError(path)) removeWalFiles(path);
    },
  };
}
