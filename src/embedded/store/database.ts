import type Sqlite from "better-sqlite3";
import { EstuiError } from "../../model/errors.ts";
import type { PageOptions } from "../../model/paging.ts";
import { Changes } from "./changes.ts";
import { CommitQueue } from "./commit-queue.ts";
import { explained } from "./sqlite-errors.ts";
import { requireUnchanged } from "./unlocked-reading.ts";

export interface WriteOptions {
  /** With false it skips the wait for the disk, and a power cut may undo it. */
  durable?: boolean;
}

/** One connection to a store: prepared statements, consistent reads and queued writes. */
export class Database {
  readonly changes: Changes;
  isClosed = false;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private readonly commits: CommitQueue;
  private readonly inSnapshot: (read: () => unknown) => unknown;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(
    readonly connection: Sqlite.Database,
    readonly path: string,
  ) {
    this.changes = new Changes(() => {
      requireUnchanged(connection);
      return this.value<number>("PRAGMA data_version") ?? 0;
    });
    this.commits = new CommitQueue(connection, () => this.changes.announce());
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

  /** Nothing can be written until the loop over them ends. */
  eachRow<Row>(sql: string, ...parameters: unknown[]): Iterable<Row> {
    return this.statement(sql).iterate(...parameters) as Iterable<Row>;
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...parameters: unknown[]): Value | undefined {
    return this.statement(sql, "pluck").get(...parameters) as Value | undefined;
  }

  /** This and the next two give rows as arrays, which are quicker to make. */
  tuple<Tuple>(sql: string, ...parameters: unknown[]): Tuple | undefined {
    return this.statement(sql, "raw").get(...parameters) as Tuple | undefined;
  }

  tuples<Tuple>(sql: string, ...parameters: unknown[]): Tuple[] {
    return this.statement(sql, "raw").all(...parameters) as Tuple[];
  }

  /** Nothing can be written until the loop over them ends. */
  eachTuple<Tuple>(sql: string, ...parameters: unknown[]): Iterable<Tuple> {
    return this.statement(sql, "raw").iterate(...parameters) as Iterable<Tuple>;
  }

  /** Everything that `read` reads is of one moment. */
  snapshot<Result>(read: () => Result): Result {
    this.requireOpen();
    try {
      return (this.connection.inTransaction ? read() : this.inSnapshot(read)) as Result;
    } catch (error) {
      throw explained(error, this.path);
    } finally {
      requireUnchanged(this.connection);
    }
  }

  /** Runs `job` whole or not at all. */
  async write<Result>(job: () => Result, { durable = true }: WriteOptions = {}): Promise<Result> {
    this.requireOpen();
    const written = this.commits.add(job, durable);
    this.lastWrite = written.catch(() => {});
    try {
      return await written;
    } catch (error) {
      throw explained(error, this.path);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.changes.close();
    await this.lastWrite;
    this.connection.close();
  }

  private requireOpen(): void {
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

/** The SQL that pages by `column`. It takes the parameters `@after` and `@count`. */
export function pageClauses(column: string, { after, backwards }: PageOptions): { where: string; order: string } {
  return {
    where: after === undefined ? "TRUE" : `${column} ${backwards ? "<" : ">"} @after`,
    order: `ORDER BY ${column} ${backwards ? "DESC" : "ASC"} LIMIT @count`,
  };
}

/** SQLite's LIKE knows the letter cases of ASCII only, so each character becomes a class of its own cases. */
export function containsPattern(text: string): string {
  const classes = [...text].map((character) => {
    if (character === "]" || character === "^") return character;
    const cases = [character, character.toLowerCase(), character.toUpperCase()];
    return `[${[...new Set(cases)].filter((form) => [...form].length === 1).join("")}]`;
  });
  return `*${classes.join("")}*`;
}
