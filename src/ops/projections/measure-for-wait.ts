import {
  healthOf,
  isSystemProjection,
  type ProjectionStatus,
  pendingWrites,
} from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";

/** `upstream` must miss no projection that may feed the named one. `all-that-run-here` is only a brief wait on a server. */
export type WaitScope = "upstream" | "all-that-run-here";

/** How many other projections a brief wait measures, so that its cost does not grow with their number. */
const MAX_OTHERS = 5;

const heldEventsOf = (status: ProjectionStatus): number => status.bufferedEvents + pendingWrites(status);

/** Chooses the projections whose statistics show the most work. Only these, and the indexes, are likely to be awaited. */
function chooseBusiest(others: ProjectionStatus[]): ProjectionStatus[] {
  return others
    .filter((status) => healthOf(status) === "catching-up")
    .sort((a, b) => heldEventsOf(b) - heldEventsOf(a) || a.progress - b.progress)
    .slice(0, MAX_OTHERS);
}

/**
 * Returns the statuses, with lags, that decide whether a wait for one projection is over. They are from one moment, so
 * that an event cannot pass from one projection to the next unseen. On a server each lag costs reads, so the others are
 * left out as far as `scope` allows.
 */
export async function measureForWait(
  projections: Projections,
  name: string,
  scope: WaitScope,
): Promise<ProjectionStatus[]> {
  const listed = await projections.list();
  if (listed.some(({ lag }) => lag !== null)) return listed;
  const isNeeded = (status: ProjectionStatus): boolean => status.name === name || isSystemProjection(status.name);
  const chosen = [...listed.filter(isNeeded), ...chooseBusiest(listed.filter((status) => !isNeeded(status)))];
  const names = chosen.map((status) => status.name);
  const measured = (await projections.list({ withLag: names })).filter((status) => names.includes(status.name));
  const isCaughtUp = measured.some((status) => status.name === name && healthOf(status) === "caught-up");
  const isEveryLagNeeded = scope === "upstream" && isCaughtUp && measured.length < listed.length;
  return isEveryLagNeeded ? projections.list({ withLag: true }) : measured;
}
