import type { Projections } from "./projections/projections.ts";
import type { Streams } from "./streams/streams.ts";

/**
 * An event store with projections. Arguments and answers are plain data, so a backend can live on another thread
 * or across a network. Every failure is an `EstuiError`.
 */
export interface Backend {
  info(): Promise<BackendInfo>;
  readonly streams: Streams;
  readonly projections: Projections;
  /** Finishes accepted writes and checkpoints the projections that run here. Open subscriptions end. */
  close(): Promise<void>;
}

/**
 * What not every backend can do. A call that needs a missing one fails with the same reason, and so does one that a
 * server cannot answer for some projection, with the code `unsupported`.
 */
export type Capability =
  | "write"
  | "list-streams"
  /** The list has only the newest streams, until it is asked for `exhaustive` or `readMoreNames` is complete. */
  | "list-every-stream"
  /** The order `recent`. It is not reported while `list-streams` is missing too. */
  | "recent-streams"
  | "read-all"
  | "projections"
  /** Lifecycle and config. */
  | "manage-projections"
  /** Without it, a projection may have written to streams that `emitted` leaves out. */
  | "list-every-emitted"
  | "projection-log"
  | "skip-event";

export interface BackendInfo {
  /** For the header only: `embedded` and the path of the file, or `server` and its address. Code asks `unavailable` instead. */
  kind: string;
  name: string;
  /** For the header too: what a server says of itself, such as `leader` and `26.2.0`. */
  node?: { role: string; version: string };
  /** Events in the log and user streams that exist, or null where they cannot be counted. */
  events: number | null;
  streams: number | null;
  /** Which process runs projections now. */
  engine: "this-process" | "another-process" | "server" | "none";
  /** What this process's engine is failing to do in the background, and why. It keeps trying. */
  failures?: string[];
  /** Why each missing capability is missing. */
  unavailable: Partial<Record<Capability, string>>;
}
