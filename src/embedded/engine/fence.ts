import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import type { Database, WriteOptions } from "../store/database.ts";
import { ENGINE_TABLE } from "../store/schema.ts";
import type { EngineLock } from "./engine-lock.ts";

const TAKE_NUMBER = "INSERT INTO engine VALUES (1, 1) ON CONFLICT DO UPDATE SET number = number + 1 RETURNING number";

/** A commit was refused because this process no longer runs the store's projections. It wrote nothing. */
export class FenceError extends EstuiError {
  constructor(path: string) {
    super("unavailable", `Another process has taken over the projections of ${displayPath(path)}. Try again.`);
  }
}

/**
 * The number that a process takes from the store once it has the engine's lock. A lock file can be deleted, so two
 * processes can both hold a lock. Only the one with the latest number can commit.
 */
export class Fence {
  private isGivenUp = false;

  private constructor(
    private readonly db: Database,
    private readonly lock: Pick<EngineLock, "isIntact">,
    private readonly number: number,
  ) {}

  static async take(db: Database, lock: Pick<EngineLock, "isIntact">): Promise<Fence> {
    const take = (): number => {
      db.run(ENGINE_TABLE);
      return db.value<number>(TAKE_NUMBER) as number;
    };
    // A power cut that undoes this commit also ends every process that had an earlier number.
    return new Fence(db, lock, await db.write(take, { durable: false }));
  }

  isCurrent(): boolean {
    const { db } = this;
    // An older estui takes no number, so a lock file that has been replaced is the only sign that it has taken over.
    if (this.isGivenUp || !this.lock.isIntact()) return false;
    return db.snapshot(() => db.value<number>("SELECT number FROM engine")) === this.number;
  }

  check(): void {
    if (!this.isCurrent()) throw new FenceError(this.db.path);
  }

  /** Like `Database.write`, but the job runs only if the number is current in the same transaction. */
  write<Result>(job: () => Result, options?: WriteOptions): Promise<Result> {
    return this.db.write(() => {
      this.check();
      return job();
    }, options);
  }

  /** Refuses any work that is still queued when the lock is released. */
  giveUp(): void {
    this.isGivenUp = true;
  }
}
