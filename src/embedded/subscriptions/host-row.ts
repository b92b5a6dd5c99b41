import type { Database } from "../store/database.ts";
import { hasGroupTables } from "./tables.ts";

/** Describes the lock holder to other processes. It writes the row once the store has a group. */
export interface HostRow {
  /** Its fencing token. */
  token: number;
  /** 0 if it holds the lock only for the groups. */
  runsProjections: number;
  /** 1 if a process that would run the projections as well has asked for the lock. */
  isLockWanted: number;
}

/** Returns the row, unless another process has taken a token since it was written. Its writer may have ended. */
export function findHostRow(db: Database): HostRow | undefined {
  return db.snapshot(() => {
    if (!hasGroupTables(db) || db.value("SELECT 1 FROM subscription_host") === undefined) return undefined;
    return db.row<HostRow>(
      `SELECT token, runs_projections AS runsProjections, is_lock_wanted AS isLockWanted
       FROM subscription_host JOIN engine ON number = token`,
    );
  });
}

export function saveHostRow(db: Database, token: number, runsProjections: boolean): void {
  db.run("REPLACE INTO subscription_host VALUES (1, ?, ?, 0)", token, Number(runsProjections));
}

export function askForLock(db: Database, { token }: HostRow): void {
  db.run("UPDATE subscription_host SET is_lock_wanted = 1 WHERE token = ?", token);
}
