import { existsSync, realpathSync, statSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { LOCK_PATIENCE_MS, openFile } from "../store/open-file.ts";
import { unwritableError } from "../store/permissions.ts";
import { literalName } from "../store/uri-names.ts";

/** One moment of a store, for as long as it is open. It never writes, and holds up no writer. */
export interface Moment {
  connection: Sqlite.Database;
  close(): void;
}

/** Changes with each write. Undefined when the log holds nothing. */
function stampOf(log: string): string | undefined {
  const found = statSync(log, { throwIfNoEntry: false });
  return found?.size ? `${found.size} ${found.mtimeMs}` : undefined;
}

/** SQLite removes its log when the last connection closes, but only if that one may write. */
function clearLogAway(store: string): void {
  try {
    const connection = new Sqlite(literalName(store), { fileMustExist: true, timeout: 0 });
    try {
      connection.pragma("schema_version");
    } finally {
      connection.close();
    }
  } catch {
    // The files do no harm, and the next process that may write removes them.
  }
}

export async function openMoment(path: string): Promise<Moment> {
  const connection = await openFile(path, "read-only");
  const log = `${realpathSync(path)}-wal`;
  const stamp = stampOf(log);
  connection.pragma(`busy_timeout = ${LOCK_PATIENCE_MS}`);
  connection.exec("BEGIN");
  return {
    connection,
    close() {
      connection.close();
      // A log that a crash left is evidence, and folding it in would change the file.
      const isLeftOver = stamp !== undefined && stamp === stampOf(log);
      if (existsSync(log) && !isLeftOver && !unwritableError(path)) clearLogAway(path);
    },
  };
}
