import { isDeepStrictEqual } from "node:util";
import type { BudgetedRead } from "./call-budget.ts";
import { backOffMs } from "./outage.ts";
import type { LiveStore, LoadState, Pacing } from "./store.ts";

export interface PollSnapshot<Value> extends LoadState {
  readonly value?: Value;
}

export interface PollOptions {
  everyMs?: number;
  /** Stops after the first successful read, for a value that never changes. */
  once?: boolean;
  /** Keeps the interval while the console is idle, for a cheap read that must not fall behind. */
  isSteady?: boolean;
}

export interface PollContext<Value> {
  /** Aborted when the poll is stopped. */
  signal: AbortSignal;
  /** Publishes a partial result while a long read continues. */
  report(partial: Value): void;
}

const DEFAULT_INTERVAL_MS = 1_000;
const MAX_PAUSE_MS = 10_000;
/** A slow read is repeated less often, so that polling takes at most this share of the backend's time. */
const MAX_BUSY_SHARE = 0.2;

/** A store that repeats one read, never overlapping, and backs off while it fails. A failure keeps the last value. */
export class Poll<Value> implements LiveStore<PollSnapshot<Value>> {
  snapshot: PollSnapshot<Value> = { isLoaded: false };
  private onChange?: () => void;
  private pacing?: Pacing;
  private timer?: NodeJS.Timeout;
  private activeRead?: AbortController;
  private activeBudget?: BudgetedRead;
  /** Set if another read must follow the active one. A prompt read does not wait for the budget of calls. */
  private nextRead?: "prompt" | "paced";
  private isFinished = false;
  private failures = 0;
  private lastTookMs = 0;
  private readAt?: number;

  constructor(
    private readonly read: (context: PollContext<Value>) => Promise<Value>,
    private readonly options: PollOptions = {},
  ) {}

  start(onChange: () => void, pacing?: Pacing): void {
    this.pacing = pacing;
    this.onChange = onChange;
    this.request("prompt");
  }

  stop(): void {
    this.onChange = undefined;
    this.activeRead?.abort();
    // Other reads may share a call that is waiting, so it is sent rather than dropped.
    this.activeBudget?.exempt();
    clearTimeout(this.timer);
  }

  refresh(): void {
    this.request(this.pacing?.isUserWaiting() === false ? "paced" : "prompt");
  }

  wake(): void {
    this.request("paced");
  }

  private request(kind: "prompt" | "paced"): void {
    if (this.isFinished) return;
    if (kind === "prompt") this.activeBudget?.exempt();
    if (this.onChange && !this.activeRead) void this.run(kind);
    else if (this.nextRead !== "prompt") this.nextRead = kind;
  }

  private async run(kind: "prompt" | "paced"): Promise<void> {
    clearTimeout(this.timer);
    this.activeRead = new AbortController();
    const { signal } = this.activeRead;
    this.nextRead = undefined;
    const budget = this.pacing?.budget(this.options.everyMs ?? DEFAULT_INTERVAL_MS);
    this.activeBudget = budget;
    if (kind === "prompt") budget?.exempt();
    const read = (): Promise<Value> => this.read({ signal, report: (partial) => this.publish(partial) });
    const began = performance.now();
    try {
      this.publish(await (budget ? budget.run(read) : read()));
      this.isFinished = this.options.once === true;
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
    this.activeRead = undefined;
    if (this.nextRead) this.request(this.nextRead);
    // The time of a read under the budget is mostly spent waiting, and says nothing about the load on the backend.
    else this.schedule(budget ? 0 : performance.now() - began);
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
    const { everyMs = DEFAULT_INTERVAL_MS, isSteady } = this.options;
    // A single slow read may only have queued behind other work, as at start-up, so it takes two to count as slow.
    const costMs = Math.min(tookMs, this.lastTookMs);
    // A failed read may have waited for a timeout, which says nothing about its cost.
    this.lastTookMs = this.failures > 0 ? 0 : tookMs;
    if (!this.onChange || this.isFinished) return;
    const slowdown = isSteady ? 1 : (this.pacing?.slowdown() ?? 1);
    const pause = this.failures > 0 ? backOffMs(this.failures) : everyMs * slowdown;
    this.timer = setTimeout(() => this.wake(), Math.min(MAX_PAUSE_MS, Math.max(pause, costMs / MAX_BUSY_SHARE)));
  }
}
