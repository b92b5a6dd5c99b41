import { isOutage } from "./outage.ts";

export interface LoadState {
  readonly isLoaded: boolean;
  /** Why the last read failed, if it did. */
  readonly error?: unknown;
}

/** Live data outside React. Components read it with `useLive`, and it runs only while one of them is on the screen. */
export interface Store<Snapshot extends LoadState = LoadState> {
  /** Replaced whenever something in it changes, and never modified. */
  readonly snapshot: Snapshot;
  /** `changed` reports a new snapshot. `slowdown` gives the factor by which to lengthen the pauses between reads. */
  start(changed: () => void, slowdown?: () => number): void;
  stop(): void;
  /** Reads again now, for example after a write. */
  refresh(): void;
}

export function hasAnswered({ snapshot }: Store): boolean {
  return snapshot.isLoaded || snapshot.error !== undefined;
}

/** Gives all components that ask with the same backend the same store, so that they share its calls. */
export function sharedBy<Owner extends object, Shared>(create: (owner: Owner) => Shared): (owner: Owner) => Shared {
  const created = new WeakMap<Owner, Shared>();
  return (owner) => {
    const shared = created.get(owner) ?? create(owner);
    created.set(owner, shared);
    return shared;
  };
}

/** Whether an error has taken the place of the data on the screen. Keys must not act on rows that cannot be seen. */
export function hasFailed({ error }: LoadState): boolean {
  return error !== undefined && !isOutage(error);
}
