import type { NodeStats } from "./node-stats.ts";
import type { ClusterNode } from "./nodes.ts";
import type { Scavenge } from "./scavenge.ts";

/**
 * The nodes behind a backend, and the operations on them. None but `resign` needs a leader. A `node` argument is an
 * address from `nodes`, and defaults to the connected node. A call to a node that is dead or out of reach fails with
 * `unavailable` within a few seconds, so ask each node separately and show what arrives.
 */
export interface Cluster {
  /** Lists the nodes by address, including dead ones. On a server it is one request. */
  nodes(): Promise<ClusterNode[]>;
  /** Needs `node-stats`. */
  stats(node?: string): Promise<NodeStats>;
  /**
   * Makes the leader step down, and resolves with its address once it has. The election that follows may choose the
   * same node. Fails with `wrong-state` if no other node could take over, or the leader is not the `expected` one.
   * Needs `resign`.
   */
  resign(expected?: string): Promise<string>;
  /** Starts a scavenge, or resumes a stopped one. Fails with `wrong-state` if one is running. Needs `scavenge`. */
  startScavenge(node?: string): Promise<Scavenge>;
  /** Stops the node's scavenge, and returns its id. Fails with `wrong-state` if none is running. Needs `scavenge`. */
  stopScavenge(node?: string): Promise<string>;
  /** Asks the node for the id of the scavenge that it is running, if any. Needs `scavenge`. */
  runningScavenge(node?: string): Promise<string | null>;
  /** The latest scavenges of all nodes, newest first, including those that are running. Needs `scavenge`. */
  scavenges(count?: number): Promise<Scavenge[]>;
}
