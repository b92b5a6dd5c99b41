import { EstuiError } from "../errors.ts";
import { formatCount } from "../text/quantities.ts";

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
  /** The last step that a running scavenge has recorded. It records none while it works out what to remove. */
  progress?: ScavengeProgress;
}

/** A scavenge rewrites the log's chunks in order, then merges small ones, and then rewrites the index. */
export type ScavengeProgress = { phase: "chunks" | "merge"; chunk: number } | { phase: "index" };

export function describeProgress(progress: Scavenge["progress"]): string {
  if (!progress) return "";
  if (progress.phase === "index") return "on the index";
  return `${progress.phase === "merge" ? "merged" : "past"} chunk ${formatCount(progress.chunk)}`;
}

export function newScavenge(id: string, node: string, state: ScavengeState): Scavenge {
  return { id, node, state, startedAt: null, durationMs: null, events: null, bytes: null, error: null };
}

export function alreadyScavengingError(node: string): EstuiError {
  return new EstuiError("wrong-state", `${node} is running a scavenge already.`);
}

export function notScavengingError(node: string): EstuiError {
  return new EstuiError("wrong-state", `${node} is not running a scavenge.`);
}
