import type { SystemProjection } from "../../model/projections/projection-status.ts";
import type { Database } from "./database.ts";

export interface IndexRow {
  name: SystemProjection;
  source: string;
  frozenAt: number | null;
  rebuiltTo: number | null;
}

const ALL_ROWS = "SELECT name, source, frozen_at AS frozenAt, rebuilt_to AS rebuiltTo FROM indexes";
const ONE_ROW = `${ALL_ROWS} WHERE name = ?`;

export function indexRows(db: Database): IndexRow[] {
  return db.rows<IndexRow>(ALL_ROWS);
}

export function indexRow(db: Database, name: SystemProjection): IndexRow {
  return db.row<IndexRow>(ONE_ROW, name) as IndexRow;
}

export function saveIndexRow(db: Database, row: IndexRow): void {
  db.run("INSERT OR REPLACE INTO indexes VALUES (@name, @source, @frozenAt, @rebuiltTo)", row);
}
