import type { Cluster } from "../../model/cluster/cluster.ts";
import type { ClusterNode } from "../../model/cluster/nodes.ts";
import { useBackend } from "../contexts/backend.ts";
import { MAX_BLANK_MS, useHasStarted } from "../hooks/use-has-started.ts";
import { useLive } from "../hooks/use-live.ts";
import { memoizeByOwner } from "../stores/memoize-by-owner.ts";
import { Poll, type PollSnapshot } from "../stores/poll.ts";
import { type Election, ElectionLog } from "./election-log.ts";

export interface ClusterState {
  nodes: readonly ClusterNode[];
  /** The elections since the console opened, newest first. */
  elections: readonly Election[];
}

/** The interval at which the members of a cluster gossip, so asking more often would show nothing new. */
const POLL_INTERVAL_MS = 2_000;

/** Returns the shared store of the nodes. The header reads it, so it runs whichever pane has the focus. */
export const clusterStore = memoizeByOwner((cluster: Cluster): Poll<ClusterState> => {
  const log = new ElectionLog();
  async function read(): Promise<ClusterState> {
    const nodes = await cluster.nodes();
    return { nodes, elections: log.record(nodes) };
  }
  return new Poll(read, { everyMs: POLL_INTERVAL_MS, isSteady: true });
});

/** Returns the live nodes and elections. They are first read after the first frame, which never waits for them. */
export function useCluster(): PollSnapshot<ClusterState> {
  return useLive(clusterStore(useBackend().cluster), useHasStarted(MAX_BLANK_MS));
}
