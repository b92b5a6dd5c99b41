import { isSystemProjection, SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Database } from "../store/database.ts";
import { indexRow, indexRows, saveIndexRow } from "../store/index-rows.ts";
import { INDEX_KINDS } from "../store/index-rules.ts";
import { type LogWriter, writeLog } from "../store/log-writer.ts";
import { totalsOf } from "../store/stream-rows.ts";
import { appendToRegistry } from "./bookkeeping-streams.ts";
import { type ProjectionRow, sourceOf } from "./projection-rows.ts";
import { createProjectionRow } from "./transitions.ts";

/** Creates the five system projections in a new store. Does nothing if they exist. */
export async function seedSystemProjections(db: Database, areRunning: boolean): Promise<void> {
  const isSeeded = (): boolean => indexRows(db).length > 0;
  if (db.snapshot(isSeeded)) return;
  await writeLog(db, (log) => {
    if (isSeeded()) return;
    appendToRegistry(log, "$ProjectionsInitialized", "");
    for (const name of SYSTEM_PROJECTIONS) {
      const source = INDEX_KINDS[name].defaultSource;
      saveIndexRow(db, { name, source, frozenAt: areRunning ? null : 0, rebuiltTo: null });
      createProjectionRow(log, name, source, { emit: true, stopped: !areRunning }, {});
    }
  });
}

/** Applies a change in a system projection's row to the index that implements it. Ignores other projections. */
export function syncIndexWithRow({ db }: LogWriter, row: ProjectionRow): void {
  if (!isSystemProjection(row.name)) return;
  const index = indexRow(db, row.name);
  // The row's `position` is where the index was last started. `eventsProcessedAfterRestart` is counted from there.
  if (row.settings.isEnabled && index.frozenAt !== null) row.progress.position = new Map([[ALL, index.frozenAt]]);
  const frozenAt = row.settings.isEnabled ? null : (index.frozenAt ?? totalsOf(db).userHead);
  saveIndexRow(db, { ...index, source: sourceOf(db, row.id), frozenAt });
}
