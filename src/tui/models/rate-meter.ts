const KEPT = 60;
/** A refresh straight after a poll would otherwise give a wild rate over a few milliseconds. */
const SHORTEST_MS = 400;

/** How fast a counter rises, as a short history. */
export class RateMeter {
  history: readonly number[] = [];
  private last?: { count: number; time: number };

  /** Over the last few samples, so that the figure can be read while it moves. */
  get perSecond(): number {
    const recent = this.history.slice(-3);
    return recent.reduce((sum, rate) => sum + rate / recent.length, 0);
  }

  /** Gives whether the history looks different now. A counter that falls has been reset, and counts as still. */
  record(count: number, time = performance.now()): boolean {
    const { last, history } = this;
    if (last && time - last.time < SHORTEST_MS) return false;
    this.last = { count, time };
    if (!last) return false;
    const rate = (Math.max(0, count - last.count) * 1_000) / (time - last.time);
    this.history = [...history, rate].slice(-KEPT);
    return rate > 0 || history.some((earlier) => earlier > 0);
  }
}
