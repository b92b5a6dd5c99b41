import type { SystemProjection } from "../../model/projections/projection-status.ts";
import type { Database } from "./database.ts";

/** A row of the `indexes` table: the state of one system projection, which the store implements as an index. */
export interface IndexRow {
  name: SystemProjection;
  source: string;
  /** While the projection is stopped, the last log position that readers of its streams see. */
  frozenAt: number | null;
  /** While the index is being rebuilt, the last log position that has been indexed. */
  rebuiltTo: number | null;
}

const SELECT_ALL = "SELECT name, source, frozen_at AS frozenAt, rebuilt_to AS rebuiltTo FROM indexes";
const SELECT_BY_NAME = `${SELECT_ALL} WHERE name = ?`;

export function indexRows(db: Database): IndexRow[] {
  return db.rows<IndexRow>(SELECT_ALL);
}

export function indexRow(db: Database, name: SystemProjection): IndexRow {
  return db.row<IndexRow>(SELECT_BY_NAME, name) as IndexRow;
}

export function saveIndexRow(db: Database, row: IndexRow): void {
  db.run("INSERT OR REPLACE INTO indexes VALUES (@name, @source, @frozenAt, @rebuiltTo)", row);
}
