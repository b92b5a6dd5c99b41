import vm from "node:vm";

/** How a call to `within` ended. `cut-off` means that it timed out. */
export type TimedResult<Value> = { end: "returned"; value: Value } | { end: "threw" | "cut-off"; value?: undefined };

const MAX_TIMEOUT_MS = 2 ** 32 - 1;

/**
 * The function to run. It is a variable rather than a property of `callerContext`, because V8 allocates a function that
 * is assigned to a property in the old generation. There it would keep everything it refers to, such as a page of
 * events, alive until the next full garbage collection.
 */
let pendingWork: (() => unknown) | undefined;

function runPendingWork(): TimedResult<unknown> {
  try {
    return { end: "returned", value: pendingWork?.() };
  } catch {
    // The thrown value is dropped. It may come from a projection, and even inspecting it could run that code.
    return { end: "threw" };
  }
}

/** Node can set a timeout only on a script, so the work is called from a script that has its own context. */
const callerContext = vm.createContext({ runPendingWork });
const callerScript = new vm.Script("runPendingWork()");

/** Runs synchronous `work` and terminates it when the time is up, without running its `catch` or `finally` blocks. */
export function runWithTimeLimit<Value>(milliseconds: number, work: () => Value): TimedResult<Value> {
  pendingWork = work;
  try {
    return callerScript.runInContext(callerContext, { timeout: Math.min(Math.ceil(milliseconds), MAX_TIMEOUT_MS) });
  } catch {
    return { end: "cut-off" };
  } finally {
    pendingWork = undefined;
  }
}
