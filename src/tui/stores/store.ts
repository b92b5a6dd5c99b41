import { isOutage } from "./outage.ts";

export interface LoadState {
  readonly isLoaded: boolean;
  /** Why the last read failed, if it did. */
  readonly error?: unknown;
  /** After a failure: when the data that is kept was read, in milliseconds since 1970. */
  readonly readAt?: number;
}

/**
 * Live data that is kept outside React. Components read it with `useLive`, and it runs only while one of them is shown.
 */
export interface LiveStore<Snapshot extends LoadState = LoadState> {
  /** The current data. It is immutable, and is replaced on every change. */
  readonly snapshot: Snapshot;
  /**
   * Starts reading. The store calls `onChange` after each new snapshot, and multiplies its polling interval by
   * `slowdown()`.
   */
  start(onChange: () => void, slowdown?: () => number): void;
  stop(): void;
  /** Reads again now, for example after a write. */
  refresh(): void;
}

/** Whether the store has either loaded or failed. */
export function hasSettled({ snapshot }: LiveStore): boolean {
  return snapshot.isLoaded || snapshot.error !== undefined;
}

/** Whether an error is shown instead of the data. Commands must then not act on the rows, which the user cannot see. */
export function hasFailed({ error }: LoadState): boolean {
  return error !== undefined && !isOutage(error);
}
