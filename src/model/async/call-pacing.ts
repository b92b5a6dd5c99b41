// Lets the console slow down the network calls of a poll, however deep in a backend they are made. Only the backend
// knows how many calls a method takes, and only the console knows whether anyone is waiting for the result.

import { AsyncLocalStorage } from "node:async_hooks";

/** Resolves when one more call may be sent. */
export type Pacer = () => Promise<void>;

const pacers = new AsyncLocalStorage<Pacer>();

export function runPaced<Result>(pacer: Pacer, work: () => Result): Result {
  return pacers.run(pacer, work);
}

/** Runs work that is done only once, and that other calls may have to wait for, at full speed. */
export function runUnpaced<Result>(work: () => Result): Result {
  return pacers.getStore() ? pacers.run(async () => {}, work) : work();
}

/** A backend awaits this before each network call, and before its deadline starts. Outside `runPaced` it does not wait. */
export async function waitForCallTurn(): Promise<void> {
  await pacers.getStore()?.();
}
