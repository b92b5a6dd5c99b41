import type { PageOptions } from "../../model/paging.ts";
import type { EmittedStream } from "../../model/projections/projections.ts";
import { type Database, pageClauses } from "../store/database.ts";

/**
 * A row of the `emitted` table, which records the projection that last emitted to a stream. The row is kept when the
 * projection is deleted, so that a fault message can say why the stream is taken.
 */
export interface EmittedRow {
  stream: string;
  projection: number;
  epoch: number;
  /** The last revision that the projection wrote. */
  revision: number;
  /** How many events the projection has written to the stream in this epoch. */
  events: number;
  lastWrite: number;
  /** 1 if the stream is listed in the projection's `emittedstreams` stream, and otherwise 0. */
  tracked: number;
}

export function findEmittedRow(db: Database, stream: string): EmittedRow | undefined {
  return db.row<EmittedRow>(
    "SELECT stream, projection, epoch, revision, events, last_write AS lastWrite, tracked FROM emitted WHERE stream = ?",
    stream,
  );
}

export function saveEmittedRow(db: Database, row: EmittedRow): void {
  db.run(
    `INSERT INTO emitted VALUES (@stream, @projection, @epoch, @revision, @events, @lastWrite, @tracked)
     ON CONFLICT DO UPDATE SET projection = @projection, epoch = @epoch, revision = @revision, events = @events,
       last_write = @lastWrite, tracked = @tracked`,
    row,
  );
}

/** Returns the name of the projection that last emitted to the stream, if that projection still exists. */
export function findStreamOwner(db: Database, stream: string): string | undefined {
  return db.value<string>("SELECT name FROM emitted JOIN projections ON id = projection WHERE stream = ?", stream);
}

export function listEmittedStreams(db: Database, projection: number, page: PageOptions): EmittedStream[] {
  const { where, order } = pageClauses("stream", page);
  const rows = db.rows<Omit<EmittedStream, "tracked"> & { tracked: number }>(
    `SELECT stream, events, last_write AS lastWrite, tracked FROM emitted
     WHERE projection = @projection AND ${where} ${order}`,
    { projection, after: page.after, count: page.count },
  );
  return rows.map((row) => ({ ...row, tracked: row.tracked === 1 }));
}

export function listTrackedStreams(db: Database, projection: number): string[] {
  const sql = "SELECT stream FROM emitted WHERE projection = ? AND tracked";
  return db.rows<{ stream: string }>(sql, projection).map((row) => row.stream);
}
