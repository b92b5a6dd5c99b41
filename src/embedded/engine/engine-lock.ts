import { existsSync, realpathSync, statSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { lockFileOf } from "../files.ts";
import { IN_MEMORY } from "../store/open-file.ts";
import { explained, isBusy } from "../store/sqlite-errors.ts";

/** Long enough to outlast another process's look at the lock. */
const WAIT_MS = 20;

/**
 * Elects the process that runs a store's projections; `Fence` enforces the result. It is an open transaction on an empty
 * SQLite file beside the store, since the operating system releases that lock when a process dies, on every platform.
 */
export class EngineLock {
  private isHeld = false;
  private readonly path: string;
  private connection?: Sqlite.Database;
  private lockedFile?: bigint;

  constructor(storePath: string) {
    // Resolved, so that two names for one store share one lock.
    this.path = storePath === IN_MEMORY ? IN_MEMORY : lockFileOf(realpathSync(storePath));
  }

  tryAcquire(): boolean {
    if (this.isHeld || this.isHeldElsewhere()) return this.isHeld;
    this.isHeld = this.succeeds(() => {
      this.connection?.close();
      this.connection = new Sqlite(this.path, { timeout: WAIT_MS });
      this.lockedFile = this.inode();
      this.connection.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    });
    return this.isHeld;
  }

  /** Whether the file that was locked is still the one that other processes would find. */
  isIntact(): boolean {
    return this.inode() === this.lockedFile;
  }

  release(): void {
    this.connection?.close();
    this.connection = undefined;
    this.isHeld = false;
  }

  isHeldElsewhere(): boolean {
    if (this.isHeld || !existsSync(this.path)) return false;
    try {
      return !this.succeeds(() => {
        const probe = new Sqlite(this.path, { readonly: true, timeout: 0 });
        try {
          probe.pragma("schema_version");
        } finally {
          probe.close();
        }
      });
    } catch (error) {
      // The file may have been deleted between the two looks.
      if (existsSync(this.path)) throw error;
      return false;
    }
  }

  private inode(): bigint | undefined {
    return this.path === IN_MEMORY ? undefined : statSync(this.path, { bigint: true, throwIfNoEntry: false })?.ino;
  }

  private succeeds(attempt: () => void): boolean {
    try {
      attempt();
      return true;
    } catch (error) {
      if (isBusy(error)) return false;
      throw explained(error, this.path);
    }
  }
}
