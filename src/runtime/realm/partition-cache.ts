import type { PartitionState } from "../../model/projections/projections.ts";
import { sizeOfPartition } from "../wire-partitions.ts";
import { NativeMap } from "./builtins.ts";

const MAX_PARTITIONS = 40_000;
const MAX_TEXT_LENGTH = 24 * 1024 * 1024;

/** A bounded cache of serialised partition states. The host can send an evicted partition again. */
export class PartitionCache {
  private readonly partitions = new NativeMap<string, PartitionState>();
  private textLength = 0;
  /** Each event looks up its partition several times, so the last lookup is remembered. */
  private latestKey?: string;
  private latest?: PartitionState;

  /** While `isComplete` is true, a partition that is not in the cache is known to have no state. */
  constructor(private isComplete: boolean) {}

  get size(): number {
    return this.partitions.size;
  }

  get(key: string): PartitionState | undefined {
    return this.lookUp(key) ?? (this.isComplete ? { partition: key } : undefined);
  }

  set(partition: PartitionState): void {
    const old = this.lookUp(partition.partition);
    this.textLength += sizeOfPartition(partition) - (old ? sizeOfPartition(old) : 0);
    this.partitions.set(partition.partition, partition);
    this.latest = partition;
  }

  /**
   * Evicts partitions in insertion order, except for `kept`, until the cache is within its limits. Tracking recent use
   * would cost time on every event, while misses cost one request for each page.
   */
  evict(kept: string[]): void {
    for (const [key, partition] of this.partitions) {
      if (this.partitions.size <= MAX_PARTITIONS && this.textLength <= MAX_TEXT_LENGTH) return;
      if (kept.includes(key)) continue;
      this.isComplete = false;
      this.partitions.delete(key);
      this.latestKey = undefined;
      this.textLength -= sizeOfPartition(partition);
    }
  }

  private lookUp(key: string): PartitionState | undefined {
    if (key !== this.latestKey) {
      this.latestKey = key;
      this.latest = this.partitions.get(key);
    }
    return this.latest;
  }
}
