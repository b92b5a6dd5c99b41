import { existsSync, realpathSync, statSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { lockFileOf } from "./files.ts";
import { IN_MEMORY } from "./store/open-file.ts";
import { isBusy, translateSqliteError } from "./store/sqlite-errors.ts";

/** Long enough to wait out another process that is only checking whether the lock is held. */
const BUSY_TIMEOUT_MS = 20;

/**
 * A lock that lasts no longer than its process. It is an open transaction on an empty SQLite file beside the store,
 * because on every platform the operating system releases such a lock when its process dies.
 */
export class FileLock {
  private isHeld = false;
  protected readonly path: string;
  private connection?: Sqlite.Database;
  private lockedInode?: bigint;

  /** Without a `suffix`, this is the engine lock. */
  constructor(storePath: string, suffix = "") {
    // Symbolic links are resolved, so that two paths to the same store share one lock.
    this.path = storePath === IN_MEMORY ? IN_MEMORY : lockFileOf(realpathSync(storePath)) + suffix;
  }

  tryAcquire(): boolean {
    if (this.isHeld || this.isHeldElsewhere()) return this.isHeld;
    this.isHeld = this.tryUnlessBusy(() => {
      this.connection?.close();
      this.connection = new Sqlite(this.path, { timeout: BUSY_TIMEOUT_MS });
      this.lockedInode = this.inode();
      this.connection.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    });
    return this.isHeld;
  }

  /** Whether the file that was locked is still the one that other processes would find. */
  isIntact(): boolean {
    return this.inode() === this.lockedInode;
  }

  release(): void {
    this.connection?.close();
    this.connection = undefined;
    this.isHeld = false;
  }

  isHeldElsewhere(): boolean {
    if (this.isHeld || !existsSync(this.path)) return false;
    try {
      return !this.tryUnlessBusy(() => {
        const probe = new Sqlite(this.path, { readonly: true, timeout: 0 });
        try {
          probe.pragma("schema_version");
        } finally {
          probe.close();
        }
      });
    } catch (error) {
      // The file may have been deleted after the check above.
      if (existsSync(this.path)) throw error;
      return false;
    }
  }

  private inode(): bigint | undefined {
    return this.path === IN_MEMORY ? undefined : statSync(this.path, { bigint: true, throwIfNoEntry: false })?.ino;
  }

  /** Runs `action`, and returns false if it failed because another connection holds the lock. */
  private tryUnlessBusy(action: () => void): boolean {
    try {
      action();
      return true;
    } catch (error) {
      if (isBusy(error)) return false;
      throw translateSqliteError(error, this.path);
    }
  }
}
