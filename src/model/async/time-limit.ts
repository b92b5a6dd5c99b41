import vm from "node:vm";

export type Outcome<Value> = { end: "returned"; value: Value } | { end: "threw" | "cut-off"; value?: undefined };

const LONGEST_TIMEOUT_MS = 2 ** 32 - 1;

/**
 * A variable, and not a member of `caller`: V8 puts a function that is assigned to a member in the old generation,
 * where it would keep all that it refers to, such as a page of events, until the next full collection.
 */
let pending: (() => unknown) | undefined;

function attempt(): Outcome<unknown> {
  try {
    return { end: "returned", value: pending?.() };
  } catch {
    // What was thrown may be a projection's, and even looking at it could run its code.
    return { end: "threw" };
  }
}

/** Only a script can be given a timeout, so the work is called from one, in a context of its own. */
const caller = vm.createContext({ attempt });
const call = new vm.Script("attempt()");

/** Runs `work`, and cuts it off, past any `catch` or `finally`, when the time is up. */
export function within<Value>(milliseconds: number, work: () => Value): Outcome<Value> {
  pending = work;
  try {
    return call.runInContext(caller, { timeout: Math.min(Math.ceil(milliseconds), LONGEST_TIMEOUT_MS) });
  } catch {
    return { end: "cut-off" };
  } finally {
    pending = undefined;
  }
}
