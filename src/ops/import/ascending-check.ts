import type Sqlite from "better-sqlite3";
import { toScratchDatabaseError, tryOpenScratchDatabase } from "./scratch-database.ts";

const MAX_KEYS_IN_MEMORY = 50_000;

/**
 * Each save adds one row for each key, with its first and last value since the previous save. Rows are in save order.
 */
const SCHEMA = "CREATE TABLE ranges (key TEXT, first INTEGER, last INTEGER)";
const SAVE_RANGES = "INSERT INTO ranges SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)";
/** Most keys have only one row, and grouping excludes them faster than the window function would. */
const FIND_OUT_OF_ORDER = `
  SELECT 1 FROM (
    SELECT first, lag(last) OVER (PARTITION BY key ORDER BY rowid) AS before FROM ranges
    WHERE key IN (SELECT key FROM ranges GROUP BY key HAVING count(*) > 1)
  ) WHERE first <= before LIMIT 1`;

/** Checks that the values added for each key are strictly ascending, using bounded memory for any number of keys. */
export class AscendingCheck {
  private readonly ranges = new Map<string, [key: string, first: number, last: number]>();
  private isOutOfOrder = false;
  private database?: Sqlite.Database | null;

  add(key: string, value: number): void {
    if (this.isOutOfOrder) return;
    const range = this.ranges.get(key);
    if (!range) this.ranges.set(key, [key, value, value]);
    else if (value > range[2]) range[2] = value;
    else this.isOutOfOrder = true;
  }

  /** Moves the keys to a temporary database if there are many. Call this periodically. */
  async limitMemory(): Promise<void> {
    if (this.ranges.size < MAX_KEYS_IN_MEMORY) return;
    if (this.database === undefined) this.database = await tryOpenScratchDatabase(SCHEMA);
    this.save();
  }

  /** Call this once, after the last value. It closes the temporary database. */
  isAscending(): boolean {
    try {
      if (this.isOutOfOrder) return false;
      this.save();
      return this.database?.prepare(FIND_OUT_OF_ORDER).get() === undefined;
    } catch (error) {
      throw toScratchDatabaseError(error);
    } finally {
      this.database?.close();
    }
  }

  private save(): void {
    if (!this.database) return;
    try {
      this.database.prepare(SAVE_RANGES).run(JSON.stringify([...this.ranges.values()]));
    } catch (error) {
      throw toScratchDatabaseError(error);
    }
    this.ranges.clear();
  }
}
