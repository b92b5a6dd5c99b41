import type Sqlite from "better-sqlite3";
import { EstuiError } from "../../model/errors.ts";
import type { PageOptions } from "../../model/paging.ts";
import { ChangeNotifier } from "./changes.ts";
import { CommitQueue } from "./commit-queue.ts";
import { translateSqliteError } from "./sqlite-errors.ts";
import { assertStoreUnchanged } from "./unlocked-reading.ts";

export interface WriteOptions {
  /** If false, the commit does not wait for the disk, so a power cut may undo it. */
  durable?: boolean;
}

/** For rows that matter only to running processes, which a power cut ends anyway. */
export const NOT_DURABLE: WriteOptions = { durable: false };

/** One connection to a store: prepared statements, consistent reads and queued writes. */
export class Database {
  readonly changes: ChangeNotifier;
  isClosed = false;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private readonly commits: CommitQueue;
  private readonly inSnapshot: (read: () => unknown) => unknown;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(
    readonly connection: Sqlite.Database,
    readonly path: string,
  ) {
    this.changes = new ChangeNotifier(() => {
      assertStoreUnchanged(connection);
      return this.value<number>("PRAGMA data_version") ?? 0;
    });
    this.commits = new CommitQueue(connection, () => this.changes.notify());
    this.inSnapshot = connection.transaction((read: () => unknown) => read());
  }

  run(sql: string, ...parameters: unknown[]): Sqlite.RunResult {
    return this.statement(sql).run(...parameters);
  }

  row<Row>(sql: string, ...parameters: unknown[]): Row | undefined {
    return this.statement(sql).get(...parameters) as Row | undefined;
  }

  rows<Row>(sql: string, ...parameters: unknown[]): Row[] {
    return this.statement(sql).all(...parameters) as Row[];
  }

  /** Iterates over the rows lazily. The connection cannot write until the iteration ends. */
  eachRow<Row>(sql: string, ...parameters: unknown[]): Iterable<Row> {
    return this.statement(sql).iterate(...parameters) as Iterable<Row>;
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...parameters: unknown[]): Value | undefined {
    return this.statement(sql, "pluck").get(...parameters) as Value | undefined;
  }

  /** `tuple`, `tuples` and `eachTuple` return rows as arrays, which are faster to create than objects. */
  tuple<Tuple>(sql: string, ...parameters: unknown[]): Tuple | undefined {
    return this.statement(sql, "raw").get(...parameters) as Tuple | undefined;
  }

  tuples<Tuple>(sql: string, ...parameters: unknown[]): Tuple[] {
    return this.statement(sql, "raw").all(...parameters) as Tuple[];
  }

  /** Iterates over the rows lazily. The connection cannot write until the iteration ends. */
  eachTuple<Tuple>(sql: string, ...parameters: unknown[]): Iterable<Tuple> {
    return this.statement(sql, "raw").iterate(...parameters) as Iterable<Tuple>;
  }

  /** Runs `read` in a read transaction, so that all of its queries see the same state of the store. */
  snapshot<Result>(read: () => Result): Result {
    this.assertOpen();
    try {
      return (this.connection.inTransaction ? read() : this.inSnapshot(read)) as Result;
    } catch (error) {
      throw translateSqliteError(error, this.path);
    } finally {
      assertStoreUnchanged(this.connection);
    }
  }

  /** Queues `job` and runs it atomically. Resolves after the commit. */
  async write<Result>(job: () => Result, { durable = true }: WriteOptions = {}): Promise<Result> {
    this.assertOpen();
    const written = this.commits.add(job, durable);
    this.lastWrite = written.catch(() => {});
    try {
      return await written;
    } catch (error) {
      throw translateSqliteError(error, this.path);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.changes.close();
    await this.lastWrite;
    this.connection.close();
  }

  private assertOpen(): void {
    if (this.isClosed && !this.connection.inTransaction) {
      throw new EstuiError("unavailable", `${this.path} has been closed.`);
    }
  }

  private statement(sql: string, shape?: "pluck" | "raw"): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.connection.prepare(sql);
      if (shape) statement[shape]();
      this.statements.set(sql, statement);
    }
    return statement;
  }
}

/** The SQL clauses for keyset paging by `column`. They use the parameters `@after` and `@count`. */
export function pageClauses(column: string, { after, backwards }: PageOptions): { where: string; order: string } {
  return {
    where: after === undefined ? "TRUE" : `${column} ${backwards ? "<" : ">"} @after`,
    order: `ORDER BY ${column} ${backwards ? "DESC" : "ASC"} LIMIT @count`,
  };
}

/**
 * Returns a GLOB pattern for values that contain `text` in any letter case. SQLite's LIKE ignores case only for ASCII,
 * so each character becomes a class of its upper and lower case.
 */
export function containsPattern(text: string): string {
  const classes = [...text].map((character) => {
    if (character === "]" || character === "^") return character;
    const cases = [character, character.toLowerCase(), character.toUpperCase()];
    return `[${[...new Set(cases)].filter((form) => [...form].length === 1).join("")}]`;
  });
  return `*${classes.join("")}*`;
}
