import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { NO_RATE, type Rate, RateMeter } from "../stores/rate-meter.ts";

export interface ActivitySample {
  /** Messages sent a second. */
  rate: number;
  lag: number | null;
}

export interface Activity {
  /** The samples, oldest first. They begin with the first change, so that an idle group is never redrawn. */
  history: readonly ActivitySample[];
  /** The recent rate of sent messages. It is undefined before the first sample. */
  perSecond?: number;
}

const MAX_SAMPLES = 60;

/** Samples one group's rate and lag together, so that their charts share a time axis. */
export class ActivityMeter {
  private readonly rateMeter = new RateMeter();
  private lastRate: Rate = NO_RATE;
  private lastLag?: number | null;
  private history: readonly ActivitySample[] = [];

  record({ sent, lag }: Pick<SubscriptionStatus, "sent" | "lag">, time = performance.now()): Activity {
    const rate = this.rateMeter.record(sent, time);
    if (this.lastLag === undefined) this.lastLag = lag;
    // The rate meter returns its last result when a status follows the one before too closely.
    if (rate !== this.lastRate) {
      const sample = { rate: rate.history.at(-1) ?? 0, lag };
      const isIdle = this.history.length === 0 && sample.rate === 0 && lag === this.lastLag;
      if (!isIdle) this.history = [...this.history, sample].slice(-MAX_SAMPLES);
      [this.lastRate, this.lastLag] = [rate, lag];
    }
    return { history: this.history, perSecond: rate.perSecond };
  }
}
