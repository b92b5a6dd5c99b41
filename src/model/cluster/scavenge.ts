/** `unknown` means that the node recorded a start but no end, and could not be asked whether it is still at work. */
export type ScavengeState = "running" | "completed" | "stopped" | "failed" | "interrupted" | "unknown";

/** One run of a scavenge on one node. */
export interface Scavenge {
  id: string;
  /** The address of the node, as in `ClusterNode`. */
  node: string;
  state: ScavengeState;
  /** Milliseconds since 1970, or null if the node has no record of it. */
  startedAt: number | null;
  /** Null until it has ended. */
  durationMs: number | null;
  /** The number of events removed, or null where the backend does not say. */
  events: number | null;
  /** The disk space freed, or null where the backend does not say. */
  bytes: number | null;
  /** Why it failed. */
  error: string | null;
}
