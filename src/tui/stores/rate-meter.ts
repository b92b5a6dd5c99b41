export interface Rate {
  /** Samples per second, oldest first. It starts at the first that is not zero, so an idle chart never has to be redrawn. */
  history: readonly number[];
  /** The mean of the last few samples, so that it can be read while it moves. Undefined before the first sample. */
  perSecond?: number;
}

export const NO_RATE: Rate = { history: [] };

const MAX_SAMPLES = 60;
/** A refresh straight after a poll would otherwise give a wild rate over a few milliseconds. */
const MIN_INTERVAL_MS = 400;

/** Measures how fast a counter rises. */
export class RateMeter {
  private rate = NO_RATE;
  private last?: { count: number; time: number };

  /** A counter that falls has been reset, which counts as no change. */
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
