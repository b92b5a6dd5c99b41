import { isDeepStrictEqual } from "node:util";
import type { Feed } from "./feed.ts";
import { backOffMs } from "./outage.ts";

export interface PollOptions<Value> {
  everyMs?: number;
  /** Hears every answer, and says whether the screen changes even if the answer did not. */
  onAnswer?(value: Value): unknown;
}

/** What a question that may take long is given. */
export interface Asking {
  /** Aborted when the poll leaves the screen. */
  signal: AbortSignal;
  /** Asks for a frame, to show how far it has got. */
  progressed(): void;
}

const LONGEST_WAIT_MS = 10_000;
/** A slow question is asked less often, so that looking takes at most this share of the backend's time. */
const BUSY_SHARE = 0.2;

/** Asks one question again and again, one call at a time, and backs off while it fails. */
export class Poll<Value> implements Feed {
  value?: Value;
  error?: unknown;
  isLoaded = false;
  private changed?: () => void;
  private slowdown?: () => number;
  private timer?: NodeJS.Timeout;
  private asking?: AbortController;
  private isOutdated = false;
  private failures = 0;
  private lastTookMs = 0;

  constructor(
    private readonly ask: (asking: Asking) => Promise<Value>,
    private readonly options: PollOptions<Value> = {},
  ) {}

  start(changed: () => void, slowdown?: () => number): void {
    this.slowdown = slowdown;
    this.changed = changed;
    this.refresh();
  }

  stop(): void {
    this.changed = undefined;
    this.asking?.abort();
    clearTimeout(this.timer);
  }

  refresh(): void {
    if (this.changed && !this.asking) void this.run();
    else this.isOutdated = true;
  }

  private async run(): Promise<void> {
    clearTimeout(this.timer);
    this.asking = new AbortController();
    const { signal } = this.asking;
    this.isOutdated = false;
    const began = performance.now();
    try {
      this.accept(await this.ask({ signal, progressed: () => this.changed?.() }));
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
    this.asking = undefined;
    if (this.isOutdated) this.refresh();
    else this.schedule(performance.now() - began);
  }

  private fail(error: unknown): void {
    this.error = error;
    this.failures++;
    this.changed?.();
  }

  private accept(value: Value): void {
    const isNews = !this.isLoaded || this.error !== undefined || !isDeepStrictEqual(value, this.value);
    if (isNews) this.value = value;
    this.error = undefined;
    this.failures = 0;
    this.isLoaded = true;
    if (this.options.onAnswer?.(value) || isNews) this.changed?.();
  }

  private schedule(tookMs: number): void {
    const { everyMs = 1_000 } = this.options;
    // One slow answer may only have waited behind other work, as at start-up. It takes two to show a slow question.
    const costMs = Math.min(tookMs, this.lastTookMs);
    // Nor does waiting out a deadline make it one.
    this.lastTookMs = this.failures > 0 ? 0 : tookMs;
    if (!this.changed) return;
    const pause = this.failures > 0 ? backOffMs(this.failures) : everyMs * (this.slowdown?.() ?? 1);
    this.timer = setTimeout(() => this.refresh(), Math.min(LONGEST_WAIT_MS, Math.max(pause, costMs / BUSY_SHARE)));
  }
}
