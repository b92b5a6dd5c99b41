import type Sqlite from "better-sqlite3";
import { toScratchDatabaseError, tryOpenScratchDatabase } from "./scratch-database.ts";

/** A hash has 52 bits, so that a JavaScript number holds it exactly. Its top 8 bits select its bucket. */
const BUCKET_COUNT = 256;
const BUCKET_SIZE = 2 ** 52 / BUCKET_COUNT;
const MAX_HASHES_IN_MEMORY = 200_000;

const SCHEMA = "CREATE TABLE parts (bucket INTEGER, hashes BLOB); CREATE INDEX parts_by_bucket ON parts (bucket)";

/**
 * Combines two FNV-1a hashes with different multipliers. A cryptographic hash would take a tenth of an import's time.
 */
function hashOf(key: string): number {
  let [high, low] = [0x811c9dc5, 0x811c9dc5];
  for (let index = 0; index < key.length; index++) {
    const code = key.charCodeAt(index);
    high = Math.imul(high ^ code, 0x9e3779b1);
    low = Math.imul(low ^ code, 0x01000193);
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/**
 * Detects whether any key may have been added twice, using little memory for any number of keys. It compares hashes, so
 * a positive result must be confirmed, whereas a negative one is certain.
 */
export class DuplicateKeyCheck {
  private buckets: number[][] = [];
  private inMemory = 0;
  private database?: Sqlite.Database | null;

  add(key: string): void {
    const hash = hashOf(key);
    const bucket = Math.floor(hash / BUCKET_SIZE);
    this.buckets[bucket] ??= [];
    this.buckets[bucket].push(hash);
    this.inMemory++;
  }

  /** Moves the hashes to a temporary database if there are many. Call this periodically. */
  async limitMemory(): Promise<void> {
    if (this.inMemory < MAX_HASHES_IN_MEMORY) return;
    if (this.database === undefined) this.database = await tryOpenScratchDatabase(SCHEMA);
    if (!this.database) return;
    try {
      const insert = this.database.prepare("INSERT INTO parts VALUES (?, ?)");
      this.buckets.forEach((hashes, bucket) => {
        insert.run(bucket, Buffer.from(Float64Array.from(hashes).buffer));
      });
    } catch (error) {
      throw toScratchDatabaseError(error);
    }
    this.buckets = [];
    this.inMemory = 0;
  }

  /** Call this once, after the last key. It closes the temporary database. */
  mayHaveDuplicates(): boolean {
    try {
      for (let bucket = 0; bucket < BUCKET_COUNT; bucket++) {
        if (this.sortedHashes(bucket).some((hash, index, all) => hash === all[index + 1])) return true;
      }
      return false;
    } finally {
      this.database?.close();
    }
  }

  private sortedHashes(bucket: number): Float64Array {
    const saved = this.database?.prepare<[number], Buffer>("SELECT hashes FROM parts WHERE bucket = ?").pluck();
    const latest = Buffer.from(Float64Array.from(this.buckets[bucket] ?? []).buffer);
    // The bytes are copied to their own buffer, because a Float64Array must start at an offset that is a multiple of 8.
    const bytes = new Uint8Array(Buffer.concat([latest, ...(saved?.all(bucket) ?? [])]));
    return new Float64Array(bytes.buffer).sort();
  }
}
