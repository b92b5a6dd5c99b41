import { withLog } from "../store/log-writer.ts";
import type { EngineContext } from "./engine-context.ts";
import { lastLogTime } from "./log-rows.ts";
import { listProjectionRows, type ProjectionRow } from "./projection-rows.ts";
import { deleteProjectionRow, isRunning } from "./transitions.ts";

const TRANSIENT_RETENTION_MS = 5 * 60_000;

/**
 * Deletes the transient projections that have expired. One is kept for a while after it completes, faults or is
 * stopped, so that its state can still be queried. Each of those adds a line to its log, so the time of the last line
 * is when it ended.
 */
export async function deleteExpiredProjections({ db, fence }: EngineContext): Promise<void> {
  const isExpired = (row: ProjectionRow): boolean =>
    row.settings.mode === "Transient" &&
    !isRunning(row) &&
    lastLogTime(db, row.id) < Date.now() - TRANSIENT_RETENTION_MS;
  const findExpired = (): ProjectionRow[] => listProjectionRows(db).filter(isExpired);
  if (db.snapshot(findExpired).length === 0) return;
  await fence.write(() =>
    withLog(db, (log) => {
      for (const row of findExpired()) deleteProjectionRow(log, row, {});
    }),
  );
}
