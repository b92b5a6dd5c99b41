export interface Rate {
  /**
   * The samples of the rate per second, oldest first. Leading zeros are omitted, so that an idle chart is never
   * redrawn.
   */
  history: readonly number[];
  /** The mean of the last few samples, which is steady enough to read. It is undefined before the first sample. */
  perSecond?: number;
}

export const NO_RATE: Rate = { history: [] };

const MAX_SAMPLES = 60;
/** Samples that are closer than this are ignored, because a rate over a few milliseconds would be erratic. */
const MIN_INTERVAL_MS = 400;

/** Measures how fast a counter rises. */
export class RateMeter {
  private rate = NO_RATE;
  private last?: { count: number; time: number };

  /** Adds a sample. A counter that falls has been reset, which counts as no change. */
  record(count: number, time = performance.now()): Rate {
    const { last, rate } = this;
    if (last && time - last.time < MIN_INTERVAL_MS) return rate;
    this.last = { count, time };
    if (!last) return rate;
    const sample = (Math.max(0, count - last.count) * 1_000) / (time - last.time);
    const history = sample === 0 && rate.history.length === 0 ? [] : [...rate.history, sample].slice(-MAX_SAMPLES);
    const recent = history.slice(-3);
    this.rate = { history, perSecond: recent.reduce((sum, each) => sum + each / recent.length, 0) };
    return this.rate;
  }
}
