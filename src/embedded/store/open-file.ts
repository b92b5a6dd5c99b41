import { existsSync, mkdirSync, type Stats, statSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import type { Access } from "../options.ts";
import { ORDER_SCHEMA } from "./order-schema.ts";
import { makeSideFilesWritable, unwritableError } from "./permissions.ts";
import { APPLICATION_ID, CURRENT_FORMAT, MIGRATIONS } from "./schema.ts";
import { isBusy, notAStoreError, translateSqliteError } from "./sqlite-errors.ts";
import { connectUnlocked } from "./unlocked-reading.ts";
import { toLiteralPath, withUriNamesAllowed } from "./uri-names.ts";

export const IN_MEMORY = ":memory:";
export const LOCK_TIMEOUT_MS = 10_000;

/** SQLite blocks the thread while it waits for a lock, so its timeout is short and asynchronous retries do the rest. */
const BUSY_TIMEOUT_MS = 25;

/** SQLite's smallest page size. */
const MIN_DATABASE_BYTES = 512;

function storeNotFoundError(path: string): EstuiError {
  return new EstuiError(
    "not-found",
    `There is no store at ${displayPath(path)}. A command that writes, such as append, creates one.`,
  );
}

/**
 * Returns the file's format number, or 0 for an empty file. Throws if it is another program's or has a newer format.
 */
function readFormat(connection: Sqlite.Database, path: string): number {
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
  if (format > CURRENT_FORMAT) {
    const cause = `${displayPath(path)} is from a newer estui (format ${format}; this one reads up to ${CURRENT_FORMAT})`;
    throw new EstuiError("unavailable", `${cause}. Upgrade estui to open it.`);
  }
  return format;
}

function migrate(connection: Sqlite.Database, path: string): void {
  const migration = connection.transaction(() => {
    // The format is read again under the write lock, because another process may have migrated the file first.
    const format = readFormat(connection, path);
    for (const step of MIGRATIONS.slice(format)) connection.exec(step);
    if (format === 0) connection.exec(ORDER_SCHEMA);
    connection.pragma(`application_id = ${APPLICATION_ID}`);
    connection.pragma(`user_version = ${CURRENT_FORMAT}`);
  });
  migration.immediate();
}

function newConnection(path: string, readonly: boolean): Sqlite.Database {
  return new Sqlite(toLiteralPath(path), { readonly, timeout: BUSY_TIMEOUT_MS });
}

function connect(path: string, access: Access): Sqlite.Database {
  const unwritable = path === IN_MEMORY ? undefined : unwritableError(path);
  if (!unwritable) validateWithoutWriting(path);
  const connection = unwritable
    ? (connectUnlocked(path) ?? newConnection(path, true))
    : newConnection(path, access === "read-only");
  try {
    const format = readFormat(connection, path);
    if (format === 0 && access !== "create") throw storeNotFoundError(path);
    if (format === 0 && unwritable) throw unwritable;
    if (connection.readonly) return connection;
    connection.pragma("synchronous = FULL");
    // On macOS a plain fsync leaves the data in the drive's cache.
    connection.pragma("fullfsync = ON");
    connection.pragma("temp_store = MEMORY");
    if (format < CURRENT_FORMAT) migrate(connection, path);
    connection.pragma("journal_mode = WAL");
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/**
 * Validates a file that has a write-ahead log through a read-only connection. Closing a writable connection would
 * checkpoint a leftover log into the file, and so change a file that is then rejected.
 */
function validateWithoutWriting(path: string): void {
  if (!existsSync(`${path}-wal`)) return;
  const connection = newConnection(path, true);
  try {
    readFormat(connection, path);
  } finally {
    connection.close();
  }
}

/**
 * SQLite treats a one-byte file or a device as an empty database and overwrites it, and it blocks forever on a pipe.
 */
function mayBeDatabase(file: Stats): boolean {
  return file.isFile() && (file.size === 0 || file.size >= MIN_DATABASE_BYTES);
}

function prepareFile(path: string, access: Access): void {
  // better-sqlite3 would trim the name, and so open a different file from the one that is checked here.
  if (/\s$/.test(path)) {
    throw new EstuiError("invalid", `A store's name cannot end with white space, as "${displayPath(path)}" does.`);
  }
  if (existsSync(path)) {
    if (!mayBeDatabase(statSync(path))) throw notAStoreError(path);
    if (access !== "read-only") makeSideFilesWritable(path);
  } else if (access === "create") createParentFolder(path);
  else throw storeNotFoundError(path);
}

function createParentFolder(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new EstuiError("unavailable", `The folder for ${displayPath(path)} cannot be created: ${messageOf(error)}`);
  }
}

/**
 * Opens a store and migrates it to the current format. A file that is not a store, or has a newer format, is rejected
 * and left unchanged. A store that this process cannot write gets a read-only connection, regardless of `access`.
 */
export async function openFile(path: string, access: Access): Promise<Sqlite.Database> {
  if (path !== IN_MEMORY) prepareFile(path, access);
  const deadline = performance.now() + LOCK_TIMEOUT_MS;
  for (;;) {
    try {
      return withUriNamesAllowed(() => connect(path, access));
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw translateSqliteError(error, path);
      await sleep(5);
    }
  }
}
