import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import type { FileLock } from "../file-lock.ts";
import type { Database, WriteOptions } from "../store/database.ts";
import { ENGINE_TABLE } from "../store/schema.ts";
import { saveEngineProcessRow } from "./engine-process-row.ts";

const NEXT_TOKEN_SQL =
  "INSERT INTO engine VALUES (1, 1) ON CONFLICT DO UPDATE SET number = number + 1 RETURNING number";

/** A commit was rejected because this process no longer runs the store's projections. Nothing was written. */
export class FenceError extends EstuiError {
  constructor(path: string) {
    super("unavailable", `Another process has taken over the projections of ${displayPath(path)}. Try again.`);
  }
}

/**
 * A fencing token: an increasing number that a process takes from the store once it holds the engine lock. The lock
 * file can be deleted, so two processes can both hold a lock, but only the one with the latest token can commit.
 */
export class Fence {
  private isReleased = false;

  private constructor(
    private readonly db: Database,
    private readonly lock: Pick<FileLock, "isIntact">,
    readonly token: number,
  ) {}

  static async acquire(db: Database, lock: Pick<FileLock, "isIntact">): Promise<Fence> {
    const nextToken = (): number => {
      db.run(ENGINE_TABLE);
      const token = db.value<number>(NEXT_TOKEN_SQL) as number;
      saveEngineProcessRow(db, token);
      return token;
    };
    // The commit need not be durable: a power cut that undoes it also ends every process that has an earlier token.
    return new Fence(db, lock, await db.write(nextToken, { durable: false }));
  }

  isCurrent(): boolean {
    const { db } = this;
    // An older estui takes no token, so a replaced lock file is the only sign that it has taken over.
    if (this.isReleased || !this.lock.isIntact()) return false;
    return db.snapshot(() => db.value<number>("SELECT number FROM engine")) === this.token;
  }

  assertCurrent(): void {
    if (!this.isCurrent()) throw new FenceError(this.db.path);
  }

  /** Like `Database.write`, but first checks in the same transaction that the token is current. */
  write<Result>(job: () => Result, options?: WriteOptions): Promise<Result> {
    return this.db.write(() => {
      this.assertCurrent();
      return job();
    }, options);
  }

  /** Invalidates the token, so that writes which are still queued when the lock is released are rejected. */
  release(): void {
    this.isReleased = true;
  }
}
