import { existsSync, realpathSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { lockFileOf } from "../files.ts";
import { IN_MEMORY } from "../store/open-file.ts";
import { explained, isBusy } from "../store/sqlite-errors.ts";

/** Long enough to outlast another process's look at the lock. */
const WAIT_MS = 20;

/**
 * The right to run a store's projections. It is an open transaction on an empty SQLite file beside the store, since
 * that is a lock which the operating system releases when a process dies, on every platform.
 */
export class EngineLock {
  isHeld = false;
  private readonly path: string;
  private connection?: Sqlite.Database;

  constructor(storePath: string) {
    // Resolved, so that two names for one store share one lock.
    this.path = storePath === IN_MEMORY ? IN_MEMORY : lockFileOf(realpathSync(storePath));
  }

  tryAcquire(): boolean {
    if (this.isHeld || this.isHeldElsewhere()) return this.isHeld;
    this.isHeld = this.succeeds(() => {
      this.connection ??= new Sqlite(this.path, { timeout: WAIT_MS });
      this.connection.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    });
    return this.isHeld;
  }

  release(): void {
    this.connection?.close();
    this.connection = undefined;
    this.isHeld = false;
  }

  isHeldElsewhere(): boolean {
    if (this.isHeld || !existsSync(this.path)) return false;
    return !this.succeeds(() => {
      const probe = new Sqlite(this.path, { readonly: true, timeout: 0 });
      try {
        probe.pragma("schema_version");
      } finally {
        probe.close();
      }
    });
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
