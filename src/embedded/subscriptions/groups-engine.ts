import type { RunningGroups } from "./running-groups.ts";

/** What the calls on groups need from the engine. */
export interface GroupsEngine {
  /** Returns the running groups, or undefined if this process is not the one that runs them. */
  runningGroups(): RunningGroups | undefined;
  /** If this process takes part in the election and nobody holds the lock, takes it without waiting for the next round. */
  electNow(): Promise<void>;
  isLockHeldElsewhere(): boolean;
}
