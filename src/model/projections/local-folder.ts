import type { FeedItem } from "./feed.ts";
import type { Fault } from "./projection-status.ts";
import type { PartitionState } from "./projections.ts";

export interface LocalFoldRequest {
  source: string;
  items: FeedItem[];
  /** Returns a partition's state before the first item. */
  partition(key: string): PartitionState | Promise<PartitionState>;
  timeoutMs: number;
}

export interface LocalFoldResult {
  /** The latest state of each partition that changed before any fault. */
  changes: PartitionState[];
  fault?: Fault;
}

/** Folds events on this machine and writes nothing. It finds the faults that engine V2 does not report. */
export interface LocalFolder {
  fold(request: LocalFoldRequest): Promise<LocalFoldResult>;
  close(): Promise<void>;
}
