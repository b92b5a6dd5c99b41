import { existsSync, mkdirSync, type Stats, statSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import type { Access } from "../options.ts";
import { ORDER_SCHEMA } from "./order-schema.ts";
import { makeSideFilesWritable, unwritableError } from "./permissions.ts";
import { APPLICATION_ID, FORMAT, MIGRATIONS } from "./schema.ts";
import { explained, isBusy, notAStore } from "./sqlite-errors.ts";
import { connectUnlocked } from "./unlocked-reading.ts";
import { literalName, withUriNamesAllowed } from "./uri-names.ts";

export const IN_MEMORY = ":memory:";
export const LOCK_PATIENCE_MS = 10_000;

/** SQLite blocks the thread while it waits, so it waits briefly and our own retries do the rest. */
const BLOCKING_WAIT_MS = 25;

/** SQLite's smallest page. */
const MIN_DATABASE_BYTES = 512;

function missing(path: string): EstuiError {
  return new EstuiError(
    "not-found",
    `There is no store at ${displayPath(path)}. A command that writes, such as append, makes one.`,
  );
}

/** The file's format, and 0 for an empty file. */
function formatOf(connection: Sqlite.Database, path: string): number {
  const { application, format, tables } = connection
    .prepare(
      `SELECT application_id AS application, user_version AS format, (SELECT count(*) FROM sqlite_schema) AS tables
       FROM pragma_application_id, pragma_user_version`,
    )
    .get() as { application: number; format: number; tables: number };
  if (application === 0 && format === 0 && tables === 0) return 0;
  if (application !== APPLICATION_ID) {
    throw new EstuiError(
      "unavailable",
      `${displayPath(path)} is another program's database. Choose another file with --db.`,
    );
  }
  if (format > FORMAT) {
    const cause = `${displayPath(path)} is from a newer estui (format ${format}; this one reads up to ${FORMAT})`;
    throw new EstuiError("unavailable", `${cause}. Upgrade estui to open it.`);
  }
  return format;
}

function migrate(connection: Sqlite.Database, path: string): void {
  const steps = connection.transaction(() => {
    // Asked again under the lock, because another process may have got here first.
    const format = formatOf(connection, path);
    for (const step of MIGRATIONS.slice(format)) connection.exec(step);
    if (format === 0) connection.exec(ORDER_SCHEMA);
    connection.pragma(`application_id = ${APPLICATION_ID}`);
    connection.pragma(`user_version = ${FORMAT}`);
  });
  steps.immediate();
}

function newConnection(path: string, readonly: boolean): Sqlite.Database {
  return new Sqlite(literalName(path), { readonly, timeout: BLOCKING_WAIT_MS });
}

function connect(path: string, access: Access): Sqlite.Database {
  const unwritable = path === IN_MEMORY ? undefined : unwritableError(path);
  if (!unwritable) refuseUntouched(path);
  const connection = unwritable
    ? (connectUnlocked(path) ?? newConnection(path, true))
    : newConnection(path, access === "read-only");
  try {
    const format = formatOf(connection, path);
    if (format === 0 && access !== "create") throw missing(path);
    if (format === 0 && unwritable) throw unwritable;
    if (connection.readonly) return connection;
    connection.pragma("synchronous = FULL");
    // On macOS a plain fsync leaves the data in the drive's cache.
    connection.pragma("fullfsync = ON");
    connection.pragma("temp_store = MEMORY");
    if (format < FORMAT) migrate(connection, path);
    connection.pragma("journal_mode = WAL");
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/** Closing a writable connection would fold a left-over log into the file, so a file with one is judged first. */
function refuseUntouched(path: string): void {
  if (!existsSync(`${path}-wal`)) return;
  const connection = newConnection(path, true);
  try {
    formatOf(connection, path);
  } finally {
    connection.close();
  }
}

/** SQLite takes a file of one byte, or a device, for an empty database and writes over it. It waits for ever on a pipe. */
function mayBeDatabase(file: Stats): boolean {
  return file.isFile() && (file.size === 0 || file.size >= MIN_DATABASE_BYTES);
}

function prepareFile(path: string, access: Access): void {
  // better-sqlite3 would trim the name, and so open another file than the one that is checked here.
  if (/\s$/.test(path)) {
    throw new EstuiError("invalid", `A store's name cannot end with white space, as "${displayPath(path)}" does.`);
  }
  if (existsSync(path)) {
    if (!mayBeDatabase(statSync(path))) throw notAStore(path);
    if (access !== "read-only") makeSideFilesWritable(path);
  } else if (access === "create") makeFolderOf(path);
  else throw missing(path);
}

function makeFolderOf(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new EstuiError("unavailable", `The folder for ${displayPath(path)} cannot be made: ${messageOf(error)}`);
  }
}

/**
 * Opens a store at the current format. A file that is no store, or a newer one, is refused and left as it is. A store
 * that this process cannot write gets a read-only connection, whatever `access` says.
 */
export async function openFile(path: string, access: Access): Promise<Sqlite.Database> {
  if (path !== IN_MEMORY) prepareFile(path, access);
  const deadline = performance.now() + LOCK_PATIENCE_MS;
  for (;;) {
    try {
      return withUriNamesAllowed(() => connect(path, access));
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw explained(error, path);
      await sleep(5);
    }
  }
}
