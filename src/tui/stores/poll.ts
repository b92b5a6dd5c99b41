import { isDeepStrictEqual } from "node:util";
import { backOffMs } from "./outage.ts";
import type { LiveStore, LoadState } from "./store.ts";

export interface PollSnapshot<Value> extends LoadState {
  readonly value?: Value;
}

export interface PollOptions {
  everyMs?: number;
  /** Stops after the first successful read, for a value that never changes. */
  once?: boolean;
}

export interface PollContext<Value> {
  /** Aborted when the poll is stopped. */
  signal: AbortSignal;
  /** Publishes a partial result while a long read continues. */
  report(partial: Value): void;
}

const MAX_PAUSE_MS = 10_000;
/** A slow read is repeated less often, so that polling takes at most this share of the backend's time. */
const MAX_BUSY_SHARE = 0.2;

/** A store that repeats one read, never overlapping, and backs off while it fails. A failure keeps the last value. */
export class Poll<Value> implements LiveStore<PollSnapshot<Value>> {
  snapshot: PollSnapshot<Value> = { isLoaded: false };
  private onChange?: () => void;
  private slowdown?: () => number;
  private timer?: NodeJS.Timeout;
  private activeRead?: AbortController;
  private isOutdated = false;
  private isFinished = false;
  private failures = 0;
  private lastTookMs = 0;
  private readAt?: number;

  constructor(
    private readonly read: (context: PollContext<Value>) => Promise<Value>,
    private readonly options: PollOptions = {},
  ) {}

  start(onChange: () => void, slowdown?: () => number): void {
    this.slowdown = slowdown;
    this.onChange = onChange;
    this.refresh();
  }

  stop(): void {
    this.onChange = undefined;
    this.activeRead?.abort();
    clearTimeout(this.timer);
  }

  refresh(): void {
    if (this.isFinished) return;
    if (this.onChange && !this.activeRead) void this.run();
    else this.isOutdated = true;
  }

  private async run(): Promise<void> {
    clearTimeout(this.timer);
    this.activeRead = new AbortController();
    const { signal } = this.activeRead;
    this.isOutdated = false;
    const began = performance.now();
    try {
      this.publish(await this.read({ signal, report: (partial) => this.publish(partial) }));
      this.isFinished = this.options.once === true;
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
    this.activeRead = undefined;
    if (this.isOutdated) this.refresh();
    else this.schedule(performance.now() - began);
  }

  private fail(error: unknown): void {
    this.snapshot = { ...this.snapshot, error, readAt: this.readAt };
    this.failures++;
    this.onChange?.();
  }

  private publish(value: Value): void {
    const previous = this.snapshot;
    this.failures = 0;
    this.readAt = Date.now();
    if (previous.isLoaded && previous.error === undefined && isDeepStrictEqual(value, previous.value)) return;
    this.snapshot = { isLoaded: true, value };
    this.onChange?.();
  }

  private schedule(tookMs: number): void {
    const { everyMs = 1_000 } = this.options;
    // A single slow read may only have queued behind other work, as at start-up, so it takes two to count as slow.
    const costMs = Math.min(tookMs, this.lastTookMs);
    // A failed read may have waited for a timeout, which says nothing about its cost.
    this.lastTookMs = this.failures > 0 ? 0 : tookMs;
    if (!this.onChange || this.isFinished) return;
    const pause = this.failures > 0 ? backOffMs(this.failures) : everyMs * (this.slowdown?.() ?? 1);
    this.timer = setTimeout(() => this.refresh(), Math.min(MAX_PAUSE_MS, Math.max(pause, costMs / MAX_BUSY_SHARE)));
  }
}
