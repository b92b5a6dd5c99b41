import type { Advice } from "./advice.ts";
import type { Cluster } from "./cluster/cluster.ts";
import type { Projections } from "./projections/projections.ts";
import type { Streams } from "./streams/streams.ts";
import type { Subscriptions } from "./subscriptions/subscriptions.ts";

/**
 * An event store with projections and persistent subscriptions. Arguments and results are plain data, so a backend can run on another thread or
 * across a network. Every failure is an `EstuiError`.
 */
export interface Backend {
  /** Describes the store, including the capabilities that it lacks. */
  info(): Promise<BackendInfo>;
  readonly streams: Streams;
  readonly projections: Projections;
  readonly subscriptions: Subscriptions;
  readonly cluster: Cluster;
  /** Finishes accepted writes, checkpoints the projections that run in this process, and ends open subscriptions. */
  close(): Promise<void>;
}

/**
 * A feature that not every backend has. A call that needs a missing capability fails with the reason given in
 * `BackendInfo.unavailable`. A call that a server cannot serve for one particular projection fails likewise, with the
 * code `unsupported`.
 */
export type Capability =
  | "write"
  | "list-streams"
  /**
   * When this is missing, lists have only the newest streams, unless they are requested with `exhaustive` or
   * `readMoreNames` has completed.
   */
  | "list-every-stream"
  /** Listing in `recent` order. It is not reported as missing while `list-streams` is missing too. */
  | "recent-streams"
  | "read-all"
  | "projections"
  /** Lifecycle commands and configuration changes. */
  | "manage-projections"
  /** When this is missing, a projection may have written to streams that `Projections.emitted` leaves out. */
  | "list-every-emitted"
  | "projection-log"
  | "skip-event"
  /** Listing persistent subscriptions. */
  | "subscriptions"
  /** Creating, updating and deleting groups, and replaying their parked messages. */
  | "manage-subscriptions"
  | "read-parked"
  | "discard-parked"
  /** Replaying or discarding single parked messages, as opposed to the oldest ones. */
  | "select-parked"
  /** The disk, memory, processor and queues of a node. */
  | "node-stats"
  | "resign"
  /** Starting and stopping scavenges, and reading their history. */
  | "scavenge";

/** Why a node other than the leader is being read. What it returns may be out of date, and writes fail. */
export interface MissingLeader {
  /** Whether the node follows a leader that this machine cannot reach. Otherwise it has none. */
  exists: boolean;
  /** The cause, with the members' roles and addresses. */
  reason: string;
}

export interface BackendInfo {
  /** For display only: `embedded` or `server`. To find out what a backend can do, check `unavailable` instead. */
  kind: string;
  /** For display only: the path of the store file, or the address of the server. */
  name: string;
  /** For display only: the role and version that a server reports, such as `leader` and `26.2.0`. */
  node?: { role: string; version: string; missingLeader?: MissingLeader };
  /** The number of events in the log, or null if they cannot be counted. */
  events: number | null;
  /** The number of existing user streams, or null if they cannot be counted. */
  streams: number | null;
  /** Which process is currently running the projections. */
  engine: "this-process" | "another-process" | "server" | "none";
  /** Background work that is failing in this process's engine, with the reasons. The engine keeps retrying it. */
  failures?: string[];
  /** The capabilities that this backend lacks, each with the reason. */
  unavailable: Partial<Record<Capability, string>>;
  /** The advice that a reason in `unavailable` includes, as data, so that the console can word it as keys. */
  advice?: Partial<Record<Capability, Advice>>;
}
