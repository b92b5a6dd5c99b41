import { randomBytes } from "node:crypto";
import { existsSync, realpathSync, statSync } from "node:fs";
import { link, open, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import Sqlite from "better-sqlite3";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { filesOfStore } from "../files.ts";
import { Database } from "../store/database.ts";
import { isCorruptionError, translateSqliteError } from "../store/sqlite-errors.ts";
import { headOf } from "../store/stream-rows.ts";
import { assertStoreUnchanged } from "../store/unlocked-reading.ts";
import { openStoreSnapshot } from "./store-snapshot.ts";

export interface BackupOptions {
  /** Called before an existing file is replaced. It throws to cancel the backup. */
  confirmOverwrite(): Promise<void>;
  signal?: AbortSignal;
  /** Called with the fraction that has been copied, from 0 to 1. */
  onProgress?(fraction: number): void;
  /** Called with the running copy, so that a caller that aborts can wait until the temporary files are removed. */
  onStart?(copying: Promise<unknown>): void;
}

export interface Backup {
  events: number;
  bytes: number;
}

const PAGE_BATCH_SIZE = 1_000;

/** The journal files that SQLite would replay over any database file of that name. */
const journalFilesOf = (file: string): string[] => [`${file}-wal`, `${file}-journal`];

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Returns the target's path with symbolic links in its folder resolved. Throws if a backup there would do harm. */
function resolveSafeTarget(store: string, file: string): string {
  if (!existsSync(dirname(file)))
    throw new EstuiError("invalid", `There is no folder ${dirname(file)}. Create it first.`);
  const target = join(realpathSync(dirname(file)), basename(file));
  const realStore = realpathSync(store);
  const storeFiles = [...filesOfStore(realStore), ...filesOfStore(store), ...journalFilesOf(realStore)];
  if (storeFiles.some((path) => path === target || isSameFile(path, target))) {
    throw new EstuiError("invalid", `${file} is the store itself, or one of its files. Choose another name.`);
  }
  if (/[\\/]$/.test(file) || statSync(target, { throwIfNoEntry: false })?.isFile() === false) {
    throw new EstuiError("invalid", `${file} is not a plain file. Name the file to write.`);
  }
  const journal = journalFilesOf(target).find((path) => existsSync(path));
  if (journal === undefined) return target;
  const cause = `${file} is a store that is open or was left with its log, ${basename(journal)}`;
  throw new EstuiError("refused", `${cause}, which would damage a backup. Choose another name.`);
}

async function copyPages(
  source: Sqlite.Database,
  temporaryFile: string,
  { signal, onProgress }: BackupOptions,
): Promise<void> {
  await source.backup(temporaryFile, {
    progress({ totalPages, remainingPages }) {
      signal?.throwIfAborted();
      onProgress?.(1 - remainingPages / totalPages);
      return PAGE_BATCH_SIZE;
    },
  });
  const copy = new Sqlite(temporaryFile);
  try {
    // Without WAL mode the copy needs no side files, so it can be read even in a read-only folder.
    copy.pragma("journal_mode = DELETE");
  } finally {
    copy.close();
  }
  const handle = await open(temporaryFile, "r+");
  await handle.sync().finally(() => handle.close());
}

/**
 * Publishes the copy with a hard link, which fails if the target appeared meanwhile, whereas a rename would replace it.
 * The rename is a fallback for file systems without hard links.
 */
async function publishAsNew(temporaryFile: string, target: string): Promise<void> {
  try {
    await link(temporaryFile, target);
  } catch {
    if (existsSync(target)) throw new EstuiError("refused", `${target} appeared during the backup, and was kept.`);
    await rename(temporaryFile, target);
  }
}

async function writeBackup(
  source: Database,
  target: string,
  isReplacing: boolean,
  options: BackupOptions,
): Promise<Backup> {
  const temporaryFile = join(dirname(target), `.estui-backup-${randomBytes(6).toString("hex")}`);
  try {
    // The first read pins the snapshot. Without it SQLite would restart the backup after each write by another process.
    const events = headOf(source);
    // The backup grants other users no more access than the store does.
    await writeFile(temporaryFile, "", { flag: "wx", mode: (statSync(source.path).mode & 0o666) | 0o600 });
    await copyPages(source.connection, temporaryFile, options).finally(() => assertStoreUnchanged(source.connection));
    options.signal?.throwIfAborted();
    await (isReplacing ? rename : publishAsNew)(temporaryFile, target);
    return { events, bytes: statSync(target).size };
  } finally {
    await Promise.all(
      [...filesOfStore(temporaryFile), ...journalFilesOf(temporaryFile)].map((path) => rm(path, { force: true })),
    );
  }
}

/** Copies a consistent snapshot of a store. `file` either receives the whole copy or stays as it was. */
export async function backUp(store: string, file: string, options: BackupOptions): Promise<Backup> {
  const snapshot = await openStoreSnapshot(store);
  try {
    const isReplacing = existsSync(resolveSafeTarget(store, file));
    if (isReplacing) await options.confirmOverwrite();
    // The target is validated again, because it may have changed while the user was being asked.
    const copying = writeBackup(
      new Database(snapshot.connection, store),
      resolveSafeTarget(store, file),
      isReplacing,
      options,
    );
    options.onStart?.(copying);
    return await copying;
  } catch (error) {
    if (error instanceof EstuiError) throw error;
    const cause = messageOf(translateSqliteError(error, isCorruptionError(error) ? store : file));
    throw new EstuiError("unavailable", `No backup was made: ${cause}`);
  } finally {
    snapshot.close();
  }
}
