import type { SendStatistics } from "../../../model/subscriptions/subscription-status.ts";

/** Counts sent messages, and turns the count into a rate at each measurement. */
export class SendCounter {
  sent = 0;
  private sentAtMeasurement = 0;
  private sentPerSecond = 0;

  measure(elapsedMs: number): void {
    if (elapsedMs <= 0) return;
    this.sentPerSecond = Math.round(((this.sent - this.sentAtMeasurement) * 1000) / elapsedMs);
    this.sentAtMeasurement = this.sent;
  }

  statistics(): SendStatistics {
    const { sent, sentPerSecond } = this;
    return { sent, sentPerSecond, sentSinceMeasurement: sent - this.sentAtMeasurement };
  }
}

const MAX_ANSWER_TIMES = 1_000;

/** The percentile that a server reports under each name. */
const PERCENTILES = {
  Median: 50,
  Fastest: 0,
  "Quintile 1": 0,
  "Quintile 2": 20,
  "Quintile 3": 40,
  "Quintile 4": 60,
  "Quintile 5": 80,
  "90%": 90,
  "95%": 95,
  "99%": 99,
  "99.5%": 99.5,
  "99.9%": 99.9,
  Highest: 100,
};

/** The times that a consumer took to answer its most recent messages, in whole milliseconds. */
export class AnswerTimes {
  private readonly times: number[] = [];
  private count = 0;

  add(milliseconds: number): void {
    this.times[this.count++ % MAX_ANSWER_TIMES] = Math.floor(milliseconds);
  }

  summary(): Record<string, number> {
    const sorted = [...this.times].sort((a, b) => a - b);
    const { length } = sorted;
    if (length === 0) return {};
    const percentiles = Object.entries(PERCENTILES).map(([name, percent]) => [
      name,
      sorted[Math.min(length - 1, Math.floor((percent * length) / 100))],
    ]);
    return { Mean: Math.floor(sorted.reduce((sum, time) => sum + time) / length), ...Object.fromEntries(percentiles) };
  }
}
