import { useMemo } from "react";
import type { ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { VisibleRows } from "../stores/visible-rows.ts";
import type { ListedProjection } from "./projection-list-store.ts";

/** With the list itself, a read or two for each of these fits in one turn of the call budget. */
const ROWS_PER_POLL = 3;

function createLagReader(projections: Projections): VisibleRows<ProjectionStatus | undefined> {
  return new VisibleRows(async (names) => {
    const measured = await projections.list({ withLag: names });
    return names.map((name) => measured.find((status) => status.name === name));
  }, ROWS_PER_POLL);
}

/**
 * Adds the lag that a server's list lacks, while `isEnabled` is true. Returns the rows, and the function that says which
 * of them to measure.
 */
export function useVisibleLags(
  rows: readonly ListedProjection[],
  isEnabled: boolean,
): [rows: readonly ListedProjection[], watch: (visible: readonly ListedProjection[]) => void] {
  const { projections } = useBackend();
  const reader = useMemo(() => createLagReader(projections), [projections]);
  const isNeeded = isEnabled && rows.every(({ lag }) => lag === null);
  const { value } = useLive(reader.poll, isNeeded);
  const withLag = (row: ListedProjection): ListedProjection => {
    const { details, isOld } = value?.get(row.name) ?? {};
    const isCurrent = details?.version === row.version && details.epoch === row.epoch;
    return isCurrent ? { ...row, lag: details.lag, v2: details.v2, isLagOld: isOld } : row;
  };
  return [isNeeded ? rows.map(withLag) : rows, (visible) => reader.watch(visible.map(({ name }) => name))];
}
