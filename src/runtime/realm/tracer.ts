import type { PartitionState } from "../../model/projections/projections.ts";
import type { EventTrace, SkipReason } from "../protocol.ts";
import { toWirePartition } from "../wire-partitions.ts";
import { globals, NativeDate, NativeProxy } from "./builtins.ts";

/**
 * Records what each event did, for the debugger, and detects use of the clock or random numbers, which can make a
 * replay differ. It must be created before the source runs.
 */
export class Tracer {
  isNondeterministic = false;
  private traces: EventTrace[] = [];

  constructor() {
    const detectingTraps: ProxyHandler<DateConstructor & (() => number)> = {
      apply: (target, self, args) => {
        this.isNondeterministic = true;
        return Reflect.apply(target, self, args);
      },
      construct: (target, args, newTarget) => {
        this.isNondeterministic ||= args.length === 0;
        return Reflect.construct(target, args, newTarget);
      },
    };
    Math.random = new NativeProxy(Math.random, detectingTraps as ProxyHandler<() => number>);
    NativeDate.now = new NativeProxy(NativeDate.now, detectingTraps as ProxyHandler<() => number>);
    globals.Date = new NativeProxy(NativeDate, detectingTraps as ProxyHandler<DateConstructor>);
    NativeDate.prototype.constructor = globals.Date as DateConstructor;
  }

  recordSkipped(reason: SkipReason = "no-handler"): void {
    this.traces.push(reason);
  }

  recordHandled(partition = "", changes: PartitionState[] = []): void {
    // An index loop is used because spreading is slow in a process whose built-ins are frozen.
    const trace: Exclude<EventTrace, SkipReason> = [partition];
    for (let at = 0; at < changes.length; at++) trace[at + 1] = toWirePartition(changes[at] as PartitionState);
    this.traces.push(trace);
  }

  take(): EventTrace[] {
    const { traces } = this;
    this.traces = [];
    return traces;
  }
}
