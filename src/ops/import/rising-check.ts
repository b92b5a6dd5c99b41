import type Sqlite from "better-sqlite3";
import { scratchError, tryOpenScratchDatabase } from "./scratch-database.ts";

const MAX_KEYS_IN_MEMORY = 50_000;

/** A row for each key of each part of the input, in the order of the parts. */
const SCHEMA = "CREATE TABLE ranges (key TEXT, first INTEGER, last INTEGER)";
const SAVE_RANGES = "INSERT INTO ranges SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)";
/** Most keys are in one part only, and grouping rules them out sooner than the window function would. */
const FIND_FALL = `
  SELECT 1 FROM (
    SELECT first, lag(last) OVER (PARTITION BY key ORDER BY rowid) AS before FROM ranges
    WHERE key IN (SELECT key FROM ranges GROUP BY key HAVING count(*) > 1)
  ) WHERE first <= before LIMIT 1`;

/** Tells whether the numbers given for each key only ever rise, with the same memory for any number of keys. */
export class RisingCheck {
  private readonly ranges = new Map<string, [key: string, first: number, last: number]>();
  private hasFallen = false;
  private database?: Sqlite.Database | null;

  add(key: string, value: number): void {
    if (this.hasFallen) return;
    const range = this.ranges.get(key);
    if (!range) this.ranges.set(key, [key, value, value]);
    else if (value > range[2]) range[2] = value;
    else this.hasFallen = true;
  }

  /** Call it now and then. It moves the keys to a temporary file when there are many. */
  async limitMemory(): Promise<void> {
    if (this.ranges.size < MAX_KEYS_IN_MEMORY) return;
    if (this.database === undefined) this.database = await tryOpenScratchDatabase(SCHEMA);
    this.save();
  }

  /** Call it once, at the end. */
  isRising(): boolean {
    try {
      if (this.hasFallen) return false;
      this.save();
      return this.database?.prepare(FIND_FALL).get() === undefined;
    } catch (error) {
      throw scratchError(error);
    } finally {
      this.database?.close();
    }
  }

  private save(): void {
    if (!this.database) return;
    try {
      this.database.prepare(SAVE_RANGES).run(JSON.stringify([...this.ranges.values()]));
    } catch (error) {
      throw scratchError(error);
    }
    this.ranges.clear();
  }
}
