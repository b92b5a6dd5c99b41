import type { BackendInfo } from "../../model/backend.ts";
import type { Cluster } from "../../model/cluster/cluster.ts";
import type { Address } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { fromHttpStats } from "../../wire/http-stats.ts";
import type { ClusterConnection } from "../connection/cluster-connection.ts";
import { nodesOf } from "./gossip.ts";
import { MemberDirectory } from "./member-directory.ts";
import { deniedError, isDenied, type NodeFeature } from "./node-errors.ts";
import { resignLeader } from "./resign.ts";
import { CURRENT_SCAVENGE_PATH, Scavenges } from "./scavenges.ts";

const STATS_PATH = "/stats?group=false";

const UNAVAILABLE_ON_ESTUI = {
  resign: "estui serve is a single node, so no other could take over.",
  scavenge: "estui serve does not scavenge its store.",
};

/** Finds the cluster's capabilities that this user or server lacks. It changes nothing, and is usually one request. */
export function probeCluster(connection: ClusterConnection): Promise<BackendInfo["unavailable"]> {
  return connection.callAnyNode(async ({ node, http, hasCredentials }) => {
    if (node.isEstui) return UNAVAILABLE_ON_ESTUI;
    // Whoever may look at a scavenge may also resign the leader, and any user may read the statistics.
    if (!isDenied(await http({ path: CURRENT_SCAVENGE_PATH }))) return {};
    const denied: NodeFeature[] = ["resign", "scavenge"];
    if (!hasCredentials && isDenied(await http({ path: STATS_PATH }))) denied.push("node-stats");
    return Object.fromEntries(denied.map((feature) => [feature, deniedError(feature, hasCredentials).message]));
  });
}

export function createRemoteCluster(
  connection: ClusterConnection,
  seeds: Address[],
  streams: Pick<Streams, "read">,
): Cluster {
  const directory = new MemberDirectory(connection, seeds);
  const scavenges = new Scavenges(directory, streams);

  async function requireServer(capability: keyof typeof UNAVAILABLE_ON_ESTUI): Promise<void> {
    if (await connection.callAnyNode(async ({ node }) => node.isEstui))
      throw new EstuiError("unsupported", UNAVAILABLE_ON_ESTUI[capability]);
  }

  return {
    nodes: async () => nodesOf(await directory.fetchGossip()),
    async stats(node) {
      const route = await directory.routeTo(await directory.recentGossip(), node);
      const response = await directory.send(route, { path: STATS_PATH });
      return fromHttpStats(directory.bodyOf(response, route.address, "node-stats"));
    },
    resign: (leader) => requireServer("resign").then(() => resignLeader(directory, leader)),
    startScavenge: (node) => requireServer("scavenge").then(() => scavenges.start(node)),
    stopScavenge: (node) => requireServer("scavenge").then(() => scavenges.stop(node)),
    runningScavenge: (node) => requireServer("scavenge").then(() => scavenges.running(node)),
    scavenges: (count) => requireServer("scavenge").then(() => scavenges.list(count)),
  };
}
