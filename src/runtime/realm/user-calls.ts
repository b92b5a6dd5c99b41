import { apply, NativeError, NativePromise, now, type UserFunction } from "./builtins.ts";
import type { Effects } from "./effects.ts";

/** Calls the projection's own functions, and times them apart from our work of parsing and saving. */
export class UserCalls {
  /** The function that is running, or ran last. */
  latest?: UserFunction;
  /** When the last call returned. It saves looking at the clock again for each event. */
  endedAt = 0;
  private spent = 0;
  private since = 0;

  constructor(private readonly effects: Effects) {}

  /** Starts the count for an event. */
  begin(item: number, spentMs = 0): void {
    this.effects.begin(item);
    this.latest = undefined;
    this.spent = spentMs;
    this.since = 0;
  }

  spentMs(): number {
    return this.spent + (this.since ? now() - this.since : 0);
  }

  /** Does work of ours in the middle of a call, without counting it as the projection's time. */
  untimed(work: () => void): void {
    const wasTiming = this.since !== 0;
    this.spent = this.spentMs();
    this.since = 0;
    try {
      work();
    } finally {
      if (wasTiming) this.since = now();
    }
  }

  call(run: UserFunction, ...args: unknown[]): unknown {
    this.latest = run;
    this.since = now();
    // Not a spread, which loses its fast path in a process whose built-ins are frozen.
    const value = apply(run, undefined, args);
    this.endedAt = now();
    this.spent += this.endedAt - this.since;
    this.since = 0;
    if (this.effects.misuse) throw this.effects.misuse;
    if (value instanceof NativePromise) throw new NativeError("A promise was returned, but a projection cannot wait");
    return value;
  }
}
