import { asBadSource } from "../projections/check-source.ts";
import type { MoveOptions } from "./step.ts";
import type { StepRecord } from "./step-records.ts";
import { type ReplaySetup, Timeline } from "./timeline.ts";

/** A single step folds only a few events ahead, so that it responds immediately. */
export const STEP_BATCH_SIZE = 50;
export const RUN_BATCH_SIZE = 4_000;

/**
 * Provides random access to the steps of a projection. A step that is no longer in memory is reached by replaying from
 * the origin. Only a replay is exact, because top-level variables and live objects cannot be copied.
 */
export class Replayer {
  private constructor(public timeline: Timeline) {}

  static async open(setup: ReplaySetup): Promise<Replayer> {
    return new Replayer(await Timeline.open(setup).catch((error) => Promise.reject(asBadSource(error))));
  }

  /**
   * Returns the records in memory from `index` on, folding up to that step if needed. Returns none at the end of the
   * input, after a fault, or if interrupted.
   */
  async recordsFrom(index: number, batchSize: number, { signal, onProgress }: MoveOptions = {}): Promise<StepRecord[]> {
    if (index < this.timeline.firstIndex) {
      const old = this.timeline;
      this.timeline = await Timeline.open(old.setup);
      old.close();
    }
    const { timeline } = this;
    while (timeline.nextIndex <= index) {
      const gap = index - timeline.nextIndex;
      if (signal?.aborted || !(await timeline.advance(gap > batchSize ? RUN_BATCH_SIZE : batchSize, signal))) return [];
      if (gap > 0) onProgress?.({ index: Math.min(index, timeline.nextIndex - 1), phase: "replaying" });
    }
    return timeline.records.slice(index - timeline.firstIndex);
  }

  close(): void {
    this.timeline.close();
  }
}
