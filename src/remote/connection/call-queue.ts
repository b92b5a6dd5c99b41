import { NoAnswerError } from "./connection-errors.ts";

interface Waiter {
  start(): void;
  fail(error: unknown): void;
}

/**
 * Limits how many calls run at once, so that each one's deadline can start when it does. A call may wait for any length
 * of time while others complete. If one times out and none has completed since it started, the waiting calls fail with
 * it, because a silent server would otherwise cost one timeout for each batch.
 */
export class CallQueue {
  private readonly waiting: Waiter[] = [];
  private running = 0;
  private completed = 0;

  constructor(private readonly maxRunning: number) {}

  async run<Result>(call: () => Promise<Result>): Promise<Result> {
    if (this.running < this.maxRunning) this.running++;
    else await new Promise<void>((start, fail) => this.waiting.push({ start, fail }));
    const completedBefore = this.completed;
    try {
      const result = await call();
      this.completed++;
      return result;
    } catch (error) {
      if (!(error instanceof NoAnswerError)) this.completed++;
      else if (this.completed === completedBefore) for (const waiter of this.waiting.splice(0)) waiter.fail(error);
      throw error;
    } finally {
      const next = this.waiting.shift();
      if (next) next.start();
      else this.running--;
    }
  }
}
