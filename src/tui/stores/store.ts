import type { BudgetedRead } from "./call-budget.ts";
import { isOutage } from "./outage.ts";

export interface LoadState {
  readonly isLoaded: boolean;
  /** Why the last read failed, if it did. */
  readonly error?: unknown;
  /** After a failure: when the data that is kept was read, in milliseconds since 1970. */
  readonly readAt?: number;
}

/** How the runner regulates one store's polling. */
export interface Pacing {
  /** The factor by which to multiply the polling interval. */
  slowdown(): number;
  /** Whether the user has just done something, so that a read which starts now is probably its result. */
  isUserWaiting(): boolean;
  /** Puts one read under the shared budget of calls. Returns undefined if the backend has no such limit. */
  budget(everyMs: number): BudgetedRead | undefined;
}

/**
 * Live data that is kept outside React. Components read it with `useLive`, and it runs only while one of them is shown.
 */
export interface LiveStore<Snapshot extends LoadState = LoadState> {
  /** The current data. It is immutable, and is replaced on every change. */
  readonly snapshot: Snapshot;
  /** Starts reading. The store calls `onChange` after each new snapshot. */
  start(onChange: () => void, pacing?: Pacing): void;
  stop(): void;
  /** Reads again now, for example after a write. */
  refresh(): void;
  /** Like `refresh`, for when nobody is waiting for the result. */
  wake?(): void;
}

/** Whether the store has either loaded or failed. */
export function hasSettled({ snapshot }: LiveStore): boolean {
  return snapshot.isLoaded || snapshot.error !== undefined;
}

/** Whether an error is shown instead of the data. Commands must then not act on the rows, which the user cannot see. */
export function hasFailed({ error }: LoadState): boolean {
  return error !== undefined && !isOutage(error);
}
