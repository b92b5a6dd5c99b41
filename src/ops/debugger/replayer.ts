import { asBadSource } from "../projections/check-source.ts";
import type { Moment } from "./moments.ts";
import type { MoveOptions } from "./step.ts";
import { type Setting, Timeline } from "./timeline.ts";

/** A single step folds only a little ahead, so that it answers at once. */
export const STEP_EVENTS = 50;
export const RUN_EVENTS = 4_000;

/**
 * Any step of a source, by its index. One that is no longer remembered is reached by a replay from the origin, which
 * is what makes going back exact: top-level variables and live objects cannot be copied.
 */
export class Replayer {
  private constructor(public timeline: Timeline) {}

  static async open(setting: Setting): Promise<Replayer> {
    return new Replayer(await Timeline.open(setting).catch((error) => Promise.reject(asBadSource(error))));
  }

  /** The moments from `index` on that are at hand. None at the end of the input, after a fault, or if interrupted. */
  async from(index: number, ahead: number, { signal, onProgress }: MoveOptions = {}): Promise<Moment[]> {
    if (index < this.timeline.first) {
      const old = this.timeline;
      this.timeline = await Timeline.open(old.setting);
      old.close();
    }
    const { timeline } = this;
    while (timeline.frontier <= index) {
      const gap = index - timeline.frontier;
      if (signal?.aborted || !(await timeline.advance(gap > ahead ? RUN_EVENTS : ahead, signal))) return [];
      if (gap > 0) onProgress?.({ index: Math.min(index, timeline.frontier - 1), phase: "replaying" });
    }
    return timeline.moments.slice(index - timeline.first);
  }

  close(): void {
    this.timeline.close();
  }
}
