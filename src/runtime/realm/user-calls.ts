import { apply, NativeError, NativePromise, now, type UserFunction } from "./builtins.ts";
import type { Effects } from "./effects.ts";

/** Calls the projection's own functions, and times them separately from the runtime's parsing and saving. */
export class UserFunctionCaller {
  /** The function that is running, or ran last. */
  lastFunction?: UserFunction;
  /** When the last call returned. Using it avoids another read of the clock for each event. */
  endedAt = 0;
  private accumulatedMs = 0;
  /** When the running call started, or 0 if no call is being timed. */
  private startedAt = 0;

  constructor(private readonly effects: Effects) {}

  /** Starts timing an event, which may already have spent some time in routing. */
  beginEvent(item: number, spentMs = 0): void {
    this.effects.beginEvent(item);
    this.lastFunction = undefined;
    this.accumulatedMs = spentMs;
    this.startedAt = 0;
  }

  spentMs(): number {
    return this.accumulatedMs + (this.startedAt ? now() - this.startedAt : 0);
  }

  /** Runs the runtime's own work in the middle of a call, without counting it as the projection's time. */
  runUntimed(work: () => void): void {
    const wasTiming = this.startedAt !== 0;
    this.accumulatedMs = this.spentMs();
    this.startedAt = 0;
    try {
      work();
    } finally {
      if (wasTiming) this.startedAt = now();
    }
  }

  call(run: UserFunction, ...args: unknown[]): unknown {
    this.lastFunction = run;
    this.startedAt = now();
    // `apply` is used because a spread is slow in a process whose built-ins are frozen.
    const value = apply(run, undefined, args);
    this.endedAt = now();
    this.accumulatedMs += this.endedAt - this.startedAt;
    this.startedAt = 0;
    if (this.effects.emitError) throw this.effects.emitError;
    if (value instanceof NativePromise) throw new NativeError("A promise was returned, but a projection cannot wait");
    return value;
  }
}
