import { withLog } from "../store/log-writer.ts";
import { lastLogTime } from "./log-rows.ts";
import { type ProjectionRow, projectionRows } from "./projection-rows.ts";
import type { EngineContext } from "./projection-runner.ts";
import { deleteRow, isRunning } from "./transitions.ts";

const TRANSIENT_LIFE_MS = 5 * 60_000;

/**
 * A transient projection is kept for a while after it completes, faults or is stopped, so that its state can be asked
 * for. Each of these endings adds a line to its log, which therefore tells when it ended.
 */
export async function dropExpired({ db, fence }: EngineContext): Promise<void> {
  const isExpired = (row: ProjectionRow): boolean =>
    row.settings.mode === "Transient" && !isRunning(row) && lastLogTime(db, row.id) < Date.now() - TRANSIENT_LIFE_MS;
  const expired = (): ProjectionRow[] => projectionRows(db).filter(isExpired);
  if (db.snapshot(expired).length === 0) return;
  await fence.write(() =>
    withLog(db, (log) => {
      for (const row of expired()) deleteRow(log, row, {});
    }),
  );
}
