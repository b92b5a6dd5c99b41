import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "../../model/cluster/cluster.ts";
import { type ClusterNode, leaderOf } from "../../model/cluster/nodes.ts";
import { hasCode } from "../../model/errors.ts";

const ELECTION_TIMEOUT_MS = 15_000;
const POLL_INTERVAL_MS = 250;

/** Waits for the leader that follows `previous`, which may be the same node. Returns undefined if none comes in time. */
export async function waitForNextLeader(
  cluster: Cluster,
  previous: ClusterNode,
  signal?: AbortSignal,
): Promise<ClusterNode | undefined> {
  for (const deadline = performance.now() + ELECTION_TIMEOUT_MS; performance.now() < deadline; ) {
    try {
      const leader = leaderOf(await cluster.nodes());
      // Gossip goes on naming the previous leader for a moment.
      if (leader && (leader.address !== previous.address || leader.epoch !== previous.epoch)) return leader;
    } catch (error) {
      if (!hasCode(error, "unavailable")) throw error;
    }
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
  }
  return undefined;
}
