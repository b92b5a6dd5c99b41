import { isDeepStrictEqual } from "node:util";
import { backOffMs } from "./outage.ts";
import type { LoadState, Store } from "./store.ts";

export interface Polled<Value> extends LoadState {
  readonly value?: Value;
}

export interface PollOptions {
  everyMs?: number;
  /** Stops after the first answer, for a value that never changes. */
  once?: boolean;
}

export interface PollContext<Value> {
  /** Aborted when the poll is stopped. */
  signal: AbortSignal;
  /** Publishes a partial answer, while a long read goes on. */
  report(partial: Value): void;
}

const MAX_PAUSE_MS = 10_000;
/** A slow read is repeated less often, so that polling takes at most this share of the backend's time. */
const MAX_BUSY_SHARE = 0.2;

/** Repeats one read, one call at a time, and backs off while it fails. The last value stays through a failure. */
export class Poll<Value> implements Store<Polled<Value>> {
  snapshot: Polled<Value> = { isLoaded: false };
  private changed?: () => void;
  private slowdown?: () => number;
  private timer?: NodeJS.Timeout;
  private reading?: AbortController;
  private isOutdated = false;
  private isFinished = false;
  private failures = 0;
  private lastTookMs = 0;

  constructor(
    private readonly read: (context: PollContext<Value>) => Promise<Value>,
    private readonly options: PollOptions = {},
  ) {}

  start(changed: () => void, slowdown?: () => number): void {
    this.slowdown = slowdown;
    this.changed = changed;
    this.refresh();
  }

  stop(): void {
    this.changed = undefined;
    this.reading?.abort();
    clearTimeout(this.timer);
  }

  refresh(): void {
    if (this.isFinished) return;
    if (this.changed && !this.reading) void this.run();
    else this.isOutdated = true;
  }

  private async run(): Promise<void> {
    clearTimeout(this.timer);
    this.reading = new AbortController();
    const { signal } = this.reading;
    this.isOutdated = false;
    const began = performance.now();
    try {
      this.publish(await this.read({ signal, report: (partial) => this.publish(partial) }));
      this.isFinished = this.options.once === true;
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
    this.reading = undefined;
    if (this.isOutdated) this.refresh();
    else this.schedule(performance.now() - began);
  }

  private fail(error: unknown): void {
    this.snapshot = { ...this.snapshot, error };
    this.failures++;
    this.changed?.();
  }

  private publish(value: Value): void {
    const previous = this.snapshot;
    this.failures = 0;
    if (previous.isLoaded && previous.error === undefined && isDeepStrictEqual(value, previous.value)) return;
    this.snapshot = { isLoaded: true, value };
    this.changed?.();
  }

  private schedule(tookMs: number): void {
    const { everyMs = 1_000 } = this.options;
    // One slow answer may only have waited behind other work, as at start-up, so it takes two to count as slow.
    const costMs = Math.min(tookMs, this.lastTookMs);
    // A read that failed may have waited out a deadline, which says nothing about its cost.
    this.lastTookMs = this.failures > 0 ? 0 : tookMs;
    if (!this.changed || this.isFinished) return;
    const pause = this.failures > 0 ? backOffMs(this.failures) : everyMs * (this.slowdown?.() ?? 1);
    this.timer = setTimeout(() => this.refresh(), Math.min(MAX_PAUSE_MS, Math.max(pause, costMs / MAX_BUSY_SHARE)));
  }
}
