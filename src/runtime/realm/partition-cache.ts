import type { PartitionState } from "../../model/projections/projections.ts";
import { sizeOfPartition } from "../wire-partitions.ts";
import { NativeMap } from "./builtins.ts";

const MOST_PARTITIONS = 40_000;
const MOST_TEXT = 24 * 1024 * 1024;

/** Partitions in their saved form. Whatever is dropped here, the host can send again. */
export class PartitionCache {
  private readonly saved = new NativeMap<string, PartitionState>();
  private text = 0;
  /** Each event asks for its partition several times, so the last answer is kept. */
  private latestKey?: string;
  private latest?: PartitionState;

  /** While it `hasAll`, a partition that is not here has no state. */
  constructor(private hasAll: boolean) {}

  get size(): number {
    return this.saved.size;
  }

  get(key: string): PartitionState | undefined {
    return this.lookUp(key) ?? (this.hasAll ? { partition: key } : undefined);
  }

  set(partition: PartitionState): void {
    const old = this.lookUp(partition.partition);
    this.text += sizeOfPartition(partition) - (old ? sizeOfPartition(old) : 0);
    this.saved.set(partition.partition, partition);
    this.latest = partition;
  }

  /** Drops those that came first. Tracking use would cost on every event, while a miss costs once a page. */
  shrink(kept: string[]): void {
    for (const [key, partition] of this.saved) {
      if (this.saved.size <= MOST_PARTITIONS && this.text <= MOST_TEXT) return;
      if (kept.includes(key)) continue;
      this.hasAll = false;
      this.saved.delete(key);
      this.latestKey = undefined;
      this.text -= sizeOfPartition(partition);
    }
  }

  private lookUp(key: string): PartitionState | undefined {
    if (key !== this.latestKey) {
      this.latestKey = key;
      this.latest = this.saved.get(key);
    }
    return this.latest;
  }
}
