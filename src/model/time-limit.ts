import vm from "node:vm";

export type Outcome<Value> = { end: "returned"; value: Value } | { end: "threw" | "cut-off"; value?: undefined };

const LONGEST_TIMEOUT_MS = 2 ** 32 - 1;

/** Only a script can be given a timeout, so the work is called from one, in a context of its own. */
const caller = vm.createContext({ work: undefined });
const call = new vm.Script("work()");

/** Runs `work`, and cuts it off, past any `catch` or `finally`, when the time is up. */
export function within<Value>(milliseconds: number, work: () => Value): Outcome<Value> {
  caller.work = (): Outcome<Value> => {
    try {
      return { end: "returned", value: work() };
    } catch {
      // What was thrown may be a projection's, and even looking at it could run its code.
      return { end: "threw" };
    }
  };
  try {
    return call.runInContext(caller, { timeout: Math.min(Math.ceil(milliseconds), LONGEST_TIMEOUT_MS) });
  } catch {
    return { end: "cut-off" };
  }
}
