import type { PageOptions } from "../../model/paging.ts";
import type { EmittedStream } from "../../model/projections/projections.ts";
import { type Database, pageClauses } from "../store/database.ts";

/** Who last emitted to a stream. It outlives its projection, so that a fault can tell why the stream is taken. */
export interface EmittedRow {
  stream: string;
  projection: number;
  epoch: number;
  /** The last that the projection wrote. */
  revision: number;
  events: number;
  lastWrite: number;
  tracked: number;
}

export function findEmitted(db: Database, stream: string): EmittedRow | undefined {
  return db.row<EmittedRow>(
    "SELECT stream, projection, epoch, revision, events, last_write AS lastWrite, tracked FROM emitted WHERE stream = ?",
    stream,
  );
}

export function saveEmitted(db: Database, row: EmittedRow): void {
  db.run(
    `INSERT INTO emitted VALUES (@stream, @projection, @epoch, @revision, @events, @lastWrite, @tracked)
     ON CONFLICT DO UPDATE SET projection = @projection, epoch = @epoch, revision = @revision, events = @events,
       last_write = @lastWrite, tracked = @tracked`,
    row,
  );
}

export function ownerOf(db: Database, stream: string): string | undefined {
  return db.value<string>("SELECT name FROM emitted JOIN projections ON id = projection WHERE stream = ?", stream);
}

export function listEmitted(db: Database, projection: number, page: PageOptions): EmittedStream[] {
  const { where, order } = pageClauses("stream", page);
  const rows = db.rows<Omit<EmittedStream, "tracked"> & { tracked: number }>(
    `SELECT stream, events, last_write AS lastWrite, tracked FROM emitted
     WHERE projection = @projection AND ${where} ${order}`,
    { projection, after: page.after, count: page.count },
  );
  return rows.map((row) => ({ ...row, tracked: row.tracked === 1 }));
}

export function trackedStreams(db: Database, projection: number): string[] {
  const sql = "SELECT stream FROM emitted WHERE projection = ? AND tracked";
  return db.rows<{ stream: string }>(sql, projection).map((row) => row.stream);
}
