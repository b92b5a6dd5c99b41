import vm from "node:vm";

/** How a call to `runWithTimeLimit` ended. `cut-off` means that it timed out. */
export type TimedResult<Value> = { end: "returned"; value: Value } | { end: "threw" | "cut-off"; value?: undefined };

const LONGEST_TIMEOUT_MS = 2 ** 32 - 1;

/**
 * The function to run. It is a variable rather than a property of `callerContext`, because V8 allocates a function that
 * is assigned to a property in the old generation. There it would keep everything it refers to, such as a page of
 * events, alive until the next full garbage collection.
 */
let pending: (() => unknown) | undefined;

function runPendingWork(): TimedResult<unknown> {
  try {
    return { end: "returned", value: pending?.() };
  } catch {
    // The thrown value is dropped. It may come from a projection, and even inspecting it could run that code.
    return { end: "threw" };
  }
}

/** Node can set a timeout only on a script, so the work is called from a script that has its own context. */
const caller = vm.createContext({ runPendingWork });
const call = new vm.Script("runPendingWork()");

/** Runs synchronous `work` and terminates it when the time is up, without running its `catch` or `finally` blocks. */
export function within<Value>(milliseconds: number, work: () => Value): TimedResult<Value> {
  pending = work;
  try {
    return call.runInContext(caller, { timeout: Math.min(Math.ceil(milliseconds), LONGEST_TIMEOUT_MS) });
  } catch {
    return { end: "cut-off" };
  } finally {
    pending = undefined;
  }
}
