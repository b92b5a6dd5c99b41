import type { ProjectionStatistics } from "../../model/projections/projection-status.ts";
import type { ListedProjection } from "./projection-list-store.ts";

/** The column titles. The type makes a new statistic a compile error until it has a title here. */
export const STATISTIC_TITLES: Record<Exclude<keyof ProjectionStatistics, "effectiveName"> | "lag" | "rate", string> = {
  name: "NAME",
  status: "STATUS",
  progress: "DONE",
  lag: "LAG",
  rate: "RATE",
  eventsProcessedAfterRestart: "HANDLED",
  partitionsCached: "PARTITIONS",
  bufferedEvents: "BUFFERED",
  readsInProgress: "READS",
  writesInProgress: "WRITES",
  writePendingEventsBeforeCheckpoint: "PENDING",
  writePendingEventsAfterCheckpoint: "PENDING NEXT",
  coreProcessingTime: "BUSY MS",
  mode: "MODE",
  version: "VERSION",
  epoch: "EPOCH",
  position: "POSITION",
  lastCheckpoint: "CHECKPOINT",
  checkpointStatus: "CHECKPOINTING",
  stateReason: "REASON",
};

export type Statistic = keyof typeof STATISTIC_TITLES;

export const STATISTICS = Object.keys(STATISTIC_TITLES) as Statistic[];

export interface SortOrder {
  by: Statistic;
  isInverted: boolean;
}

export const BY_NAME: SortOrder = { by: "name", isInverted: false };

export function statisticOf(row: ListedProjection, statistic: Statistic): string | number | null {
  return statistic === "rate" ? (row.rate.perSecond ?? 0) : row[statistic];
}

/** Sorts numbers in descending order and text in ascending order. Sorting by name keeps the order of `rows`. */
export function sortProjections(rows: readonly ListedProjection[], { by, isInverted }: SortOrder): ListedProjection[] {
  const sorted = rows.toSorted((first, second) => {
    const [a, b] = [statisticOf(first, by), statisticOf(second, by)];
    if (by === "name" || a === b) return 0;
    return typeof a === "string" ? (a < String(b) ? -1 : 1) : Number(b) - Number(a);
  });
  return isInverted ? sorted.reverse() : sorted;
}
