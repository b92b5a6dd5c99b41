import { randomBytes } from "node:crypto";
import { existsSync, realpathSync, statSync } from "node:fs";
import { link, open, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import Sqlite from "better-sqlite3";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { filesOfStore } from "../files.ts";
import { Database } from "../store/database.ts";
import { explained, isDamage } from "../store/sqlite-errors.ts";
import { headOf } from "../store/stream-rows.ts";
import { requireUnchanged } from "../store/unlocked-reading.ts";
import { openMoment } from "./moment.ts";

export interface BackupOptions {
  /** Asked before a file is replaced. It throws to refuse. */
  confirmOverwrite(): Promise<void>;
  signal?: AbortSignal;
  /** The share that has been copied, from 0 to 1. */
  onProgress?(fraction: number): void;
  /** Told of the copy once it is under way, so that a caller that aborts can wait until it has been cleared away. */
  onStart?(copying: Promise<unknown>): void;
}

export interface Backup {
  events: number;
  bytes: number;
}

const PAGES_A_STEP = 1_000;

/** What SQLite would replay over any file of that name. */
const logsOf = (file: string): string[] => [`${file}-wal`, `${file}-journal`];

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** The target's path through no linked folder, unless a backup there would do harm. */
function safeTarget(store: string, file: string): string {
  if (!existsSync(dirname(file)))
    throw new EstuiError("invalid", `There is no folder ${dirname(file)}. Make it first.`);
  const target = join(realpathSync(dirname(file)), basename(file));
  const real = realpathSync(store);
  const own = [...filesOfStore(real), ...filesOfStore(store), ...logsOf(real)];
  if (own.some((path) => path === target || isSameFile(path, target))) {
    throw new EstuiError("invalid", `${file} is the store itself, or one of its files. Choose another name.`);
  }
  if (/[\\/]$/.test(file) || statSync(target, { throwIfNoEntry: false })?.isFile() === false) {
    throw new EstuiError("invalid", `${file} is not a plain file. Name the file to write.`);
  }
  const log = logsOf(target).find((path) => existsSync(path));
  if (log === undefined) return target;
  const cause = `${file} is a store that is open or was left with its log, ${basename(log)}`;
  throw new EstuiError("refused", `${cause}, which would damage a backup. Choose another name.`);
}

async function copyPages(source: Sqlite.Database, draft: string, { signal, onProgress }: BackupOptions): Promise<void> {
  await source.backup(draft, {
    progress({ totalPages, remainingPages }) {
      signal?.throwIfAborted();
      onProgress?.(1 - remainingPages / totalPages);
      return PAGES_A_STEP;
    },
  });
  const copy = new Sqlite(draft);
  try {
    // Out of WAL mode it can be read with no file beside it, even in a folder that cannot be written.
    copy.pragma("journal_mode = DELETE");
  } finally {
    copy.close();
  }
  const handle = await open(draft, "r+");
  await handle.sync().finally(() => handle.close());
}

/** A link fails where a rename would replace a file that appeared meanwhile. Some file systems have no links. */
async function publishAsNew(draft: string, target: string): Promise<void> {
  try {
    await link(draft, target);
  } catch {
    if (existsSync(target)) throw new EstuiError("refused", `${target} appeared during the backup, and was kept.`);
    await rename(draft, target);
  }
}

async function write(source: Database, target: string, replaces: boolean, options: BackupOptions): Promise<Backup> {
  const draft = join(dirname(target), `.estui-backup-${randomBytes(6).toString("hex")}`);
  try {
    // The first read fixes the moment. Without it SQLite would start again after each write by another process.
    const events = headOf(source);
    // No more open to others than the store is.
    await writeFile(draft, "", { flag: "wx", mode: (statSync(source.path).mode & 0o666) | 0o600 });
    await copyPages(source.connection, draft, options).finally(() => requireUnchanged(source.connection));
    options.signal?.throwIfAborted();
    await (replaces ? rename : publishAsNew)(draft, target);
    return { events, bytes: statSync(target).size };
  } finally {
    await Promise.all([...filesOfStore(draft), ...logsOf(draft)].map((path) => rm(path, { force: true })));
  }
}

/** Copies one moment of a store. `file` gets the whole copy, or stays as it was. */
export async function backUp(store: string, file: string, options: BackupOptions): Promise<Backup> {
  const moment = await openMoment(store);
  try {
    const replaces = existsSync(safeTarget(store, file));
    if (replaces) await options.confirmOverwrite();
    // Judged again, as the answer may have taken long.
    const copying = write(new Database(moment.connection, store), safeTarget(store, file), replaces, options);
    options.onStart?.(copying);
    return await copying;
  } catch (error) {
    if (error instanceof EstuiError) throw error;
    const cause = messageOf(explained(error, isDamage(error) ? store : file));
    throw new EstuiError("unavailable", `No backup was made: ${cause}`);
  } finally {
    moment.close();
  }
}
