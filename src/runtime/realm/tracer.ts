import type { PartitionState } from "../../model/projections/projections.ts";
import type { SkipReason, Trace } from "../protocol.ts";
import { toWire } from "../wire-partitions.ts";
import { globals, NativeDate, NativeProxy } from "./builtins.ts";

/** Notes what each event did, and whether a replay could come out differently. Made before the source runs. */
export class Tracer {
  isUnrepeatable = false;
  private traces: Trace[] = [];

  constructor() {
    const noting: ProxyHandler<DateConstructor & (() => number)> = {
      apply: (target, self, args) => {
        this.isUnrepeatable = true;
        return Reflect.apply(target, self, args);
      },
      construct: (target, args, newTarget) => {
        this.isUnrepeatable ||= args.length === 0;
        return Reflect.construct(target, args, newTarget);
      },
    };
    Math.random = new NativeProxy(Math.random, noting as ProxyHandler<() => number>);
    NativeDate.now = new NativeProxy(NativeDate.now, noting as ProxyHandler<() => number>);
    globals.Date = new NativeProxy(NativeDate, noting as ProxyHandler<DateConstructor>);
    NativeDate.prototype.constructor = globals.Date as DateConstructor;
  }

  skipped(reason: SkipReason = "no-handler"): void {
    this.traces.push(reason);
  }

  handled(partition = "", changes: PartitionState[] = []): void {
    // By index, since spreading is slow in a process whose built-ins are frozen.
    const trace: Exclude<Trace, SkipReason> = [partition];
    for (let at = 0; at < changes.length; at++) trace[at + 1] = toWire(changes[at] as PartitionState);
    this.traces.push(trace);
  }

  take(): Trace[] {
    const { traces } = this;
    this.traces = [];
    return traces;
  }
}
