import type Sqlite from "better-sqlite3";
import { LOCK_PATIENCE_MS } from "./open-file.ts";
import { isBusy } from "./sqlite-errors.ts";

interface Job {
  run(): unknown;
  isDurable: boolean;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const RETRY_MS = 2;

/** Runs writes in the order given. Those that wait together share one commit, yet each fails alone. */
export class CommitQueue {
  private jobs: Job[] = [];
  private lockedSince?: number;
  private isDurable = true;
  private readonly statements: Record<"begin" | "commit" | "rollback", Sqlite.Statement>;
  private readonly inSavepoint: (job: Job) => unknown;

  constructor(
    private readonly connection: Sqlite.Database,
    private readonly onCommit: () => void,
  ) {
    this.statements = {
      begin: connection.prepare("BEGIN IMMEDIATE"),
      commit: connection.prepare("COMMIT"),
      rollback: connection.prepare("ROLLBACK"),
    };
    this.inSavepoint = connection.transaction((job: Job) => job.run());
  }

  add<Result>(run: () => Result, isDurable: boolean): Promise<Result> {
    if (this.jobs.length === 0) setImmediate(() => this.flush());
    return new Promise((resolve, reject) => this.jobs.push({ run, isDurable, resolve, reject }));
  }

  private flush(): void {
    const jobs = this.jobs;
    try {
      if (!this.begin()) {
        setTimeout(() => this.flush(), RETRY_MS);
        return;
      }
      this.jobs = [];
      // A savepoint copies every page that its job changes, which a job on its own has no need of.
      const answers = jobs.map((job) => (jobs.length === 1 ? job.resolve.bind(job, job.run()) : this.attempt(job)));
      this.statements.commit.run();
      for (const answer of answers) answer();
      this.onCommit();
    } catch (error) {
      if (this.jobs === jobs) this.jobs = [];
      this.lockedSince = undefined;
      for (const job of jobs) job.reject(error);
      if (this.connection.inTransaction) this.statements.rollback.run();
    }
  }

  /** False while another process is writing. */
  private begin(): boolean {
    const isDurable = this.jobs.some((job) => job.isDurable);
    if (isDurable !== this.isDurable) this.connection.pragma(`synchronous = ${isDurable ? "FULL" : "NORMAL"}`);
    this.isDurable = isDurable;
    try {
      this.statements.begin.run();
      this.lockedSince = undefined;
      return true;
    } catch (error) {
      this.lockedSince ??= performance.now();
      if (isBusy(error) && performance.now() - this.lockedSince < LOCK_PATIENCE_MS) return false;
      throw error;
    }
  }

  /** Runs a job, and gives the call that answers it once the commit has been made. */
  private attempt(job: Job): () => void {
    try {
      return job.resolve.bind(job, this.inSavepoint(job));
    } catch (error) {
      // A full disk ends the whole transaction, and so fails the other jobs too.
      if (!this.connection.inTransaction) throw error;
      return () => job.reject(error);
    }
  }
}
