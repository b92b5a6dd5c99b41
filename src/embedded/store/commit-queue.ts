import type Sqlite from "better-sqlite3";
import { LOCK_TIMEOUT_MS } from "./open-file.ts";
import { isBusy } from "./sqlite-errors.ts";

interface WriteJob {
  run(): unknown;
  isDurable: boolean;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const LOCK_RETRY_MS = 2;

/**
 * Runs write jobs in the order in which they were added. Jobs that are queued together share one commit, but each has
 * its own savepoint, so a job that throws does not fail the others.
 */
export class CommitQueue {
  private jobs: WriteJob[] = [];
  private lockedSince?: number;
  private isDurable = true;
  private readonly statements: Record<"begin" | "commit" | "rollback", Sqlite.Statement>;
  private readonly inSavepoint: (job: WriteJob) => unknown;

  constructor(
    private readonly connection: Sqlite.Database,
    private readonly onCommit: () => void,
  ) {
    this.statements = {
      begin: connection.prepare("BEGIN IMMEDIATE"),
      commit: connection.prepare("COMMIT"),
      rollback: connection.prepare("ROLLBACK"),
    };
    this.inSavepoint = connection.transaction((job: WriteJob) => job.run());
  }

  add<Result>(run: () => Result, isDurable: boolean): Promise<Result> {
    if (this.jobs.length === 0) setImmediate(() => this.flush());
    return new Promise((resolve, reject) => this.jobs.push({ run, isDurable, resolve, reject }));
  }

  private flush(): void {
    const jobs = this.jobs;
    try {
      if (!this.tryBegin()) {
        setTimeout(() => this.flush(), LOCK_RETRY_MS);
        return;
      }
      this.jobs = [];
      // A savepoint copies every page that its job changes, so a job that is alone in its commit runs without one.
      const settlers = jobs.map((job) =>
        jobs.length === 1 ? job.resolve.bind(job, job.run()) : this.runIsolated(job),
      );
      this.statements.commit.run();
      for (const settle of settlers) settle();
      this.onCommit();
    } catch (error) {
      if (this.jobs === jobs) this.jobs = [];
      this.lockedSince = undefined;
      for (const job of jobs) job.reject(error);
      if (this.connection.inTransaction) this.statements.rollback.run();
    }
  }

  /**
   * Begins the write transaction. Returns false if another connection holds the write lock and it is worth retrying.
   */
  private tryBegin(): boolean {
    const isDurable = this.jobs.some((job) => job.isDurable);
    if (isDurable !== this.isDurable) this.connection.pragma(`synchronous = ${isDurable ? "FULL" : "NORMAL"}`);
    this.isDurable = isDurable;
    try {
      this.statements.begin.run();
      this.lockedSince = undefined;
      return true;
    } catch (error) {
      this.lockedSince ??= performance.now();
      if (isBusy(error) && performance.now() - this.lockedSince < LOCK_TIMEOUT_MS) return false;
      throw error;
    }
  }

  /** Runs a job in a savepoint, and returns the function that settles its promise after the commit. */
  private runIsolated(job: WriteJob): () => void {
    try {
      return job.resolve.bind(job, this.inSavepoint(job));
    } catch (error) {
      // An error such as a full disk rolls back the whole transaction, and so fails the other jobs too.
      if (!this.connection.inTransaction) throw error;
      return () => job.reject(error);
    }
  }
}
