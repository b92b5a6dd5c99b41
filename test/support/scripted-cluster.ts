import { randomUUID } from "node:crypto";
import { nodeProxy } from "./node-proxy.ts";
import { serveStore } from "./server.ts";
import { event } from "./store.ts";

const GIB = 1024 ** 3;
const NOT_LEADER = { "grpc-status": "5", exception: "not-leader" };

function defaultStats() {
  const queue = (name, length, idleTimePercent, inProgressMessage) =>
    Object.entries({ length, lengthLifetimePeak: 40, idleTimePercent, avgItemsPerSecond: 120, inProgressMessage }).map(
      ([key, value]) => [`es-queue-${name}-${key}`, value],
    );
  return {
    "proc-mem": GIB / 2,
    "proc-cpu": 12.5,
    "sys-freeMem": 6 * GIB,
    "sys-totalMem": 8 * GIB,
    "sys-drive-/var/lib/event-store-availableBytes": 75 * GIB,
    "sys-drive-/var/lib/event-store-totalBytes": 100 * GIB,
    ...Object.fromEntries([
      ...queue("MainQueue", 0, 98, "<none>"),
      ...queue("StorageWriterQueue", 7, 40, "WritePrepares"),
    ]),
  };
}

/**
 * Imitates a cluster of real nodes. Each member is a `nodeProxy` in front of one shared store, and answers `/info`,
 * `/gossip`, `/stats` and `/admin` itself. The members are in the order of their ports, and the first is the leader.
 *
 * A test may change a member's `state`, `isAlive`, `writerCheckpoint`, `stats` (the flat form) and `advertisedPort`, and
 * the cluster's `denied` (a pattern of paths that get a 401) and `ignoresResign`.
 */
export async function scriptedCluster({ size = 3, ...storeOptions } = {}) {
  const { store, port } = await serveStore(storeOptions);
  const proxies = await Promise.all(Array.from({ length: size }, () => nodeProxy(port, storeOptions)));
  const members = proxies
    .sort((one, other) => one.port - other.port)
    .map((proxy, index) =>
      Object.assign(proxy, {
        address: `127.0.0.1:${proxy.port}`,
        advertisedPort: proxy.port,
        instanceId: randomUUID(),
        state: index === 0 ? "Leader" : "Follower",
        isAlive: true,
        writerCheckpoint: 10_000,
        stats: defaultStats(),
        /** The id of the scavenge that it is running. */
        scavengeId: "",
        lastScavenge: { scavengeId: "", scavengeResult: "Unknown" },
        answer: (call) => answer(proxy, call),
      }),
    );

  const cluster = {
    store,
    members,
    url: `esdb://${members.map(({ address }) => address).join(",")}?tls=false`,
    epoch: 1,
    denied: undefined,
    ignoresResign: false,
    /** Holds an election that `winner` wins. Without a winner, the cluster is left with no leader. */
    elect(winner = undefined) {
      for (const member of members.filter(({ isAlive }) => isAlive))
        member.state = member === winner ? "Leader" : winner ? "Follower" : "Unknown";
      if (winner) cluster.epoch += 1;
    },
    /** Closes the member's port, and marks it as dead in the gossip. It holds no election. */
    kill(member) {
      member.isAlive = false;
      member.down();
    },
    /** Ends the member's scavenge, and records that as a node does. */
    async finishScavenge(member, outcome = {}) {
      const ending = { result: "Success", error: null, timeTaken: "00:00:02.5000000", spaceSaved: 4096, ...outcome };
      await recordScavenge(member, "$scavengeCompleted", ending);
      member.lastScavenge = { scavengeId: member.scavengeId, scavengeResult: ending.result };
      member.scavengeId = "";
    },
  };

  async function recordScavenge({ scavengeId, advertisedPort }, type, fields = {}) {
    const nodeEndpoint = `127.0.0.1:${advertisedPort}`;
    if (!members.some(({ state, isAlive }) => isAlive && state === "Leader")) return;
    await store.streams.append("$scavenges", [event(type, { scavengeId, nodeEndpoint, ...fields })]);
  }

  function gossipOf(source) {
    const listed = members.map(({ instanceId, state, isAlive, advertisedPort, writerCheckpoint }) => ({
      ...{ instanceId, state, isAlive, writerCheckpoint, epochNumber: cluster.epoch, esVersion: "26.2.0" },
      ...{ httpEndPointIp: "127.0.0.1", httpEndPointPort: advertisedPort },
      isReadOnlyReplica: state === "ReadOnlyReplica",
    }));
    return { members: listed, serverIp: "127.0.0.1", serverPort: source.advertisedPort };
  }

  async function answerAdmin(member, request) {
    if (request === "POST /admin/node/resign") {
      if (member.state === "Leader" && !cluster.ignoresResign)
        cluster.elect(members.find(({ state, isAlive }) => isAlive && state === "Follower"));
      return {};
    }
    if (request === "POST /admin/scavenge") {
      if (member.scavengeId) return { status: 400, body: "Scavenge is already running" };
      member.scavengeId = randomUUID();
      await recordScavenge(member, "$scavengeStarted");
      return { body: { scavengeId: member.scavengeId } };
    }
    if (request === "GET /admin/scavenge/current") return { body: { scavengeId: member.scavengeId } };
    if (request === "GET /admin/scavenge/last") return { body: member.lastScavenge };
    if (request !== `DELETE /admin/scavenge/${member.scavengeId}`) return { status: 404 };
    await cluster.finishScavenge(member, { result: "Stopped", spaceSaved: 0 });
    return {};
  }

  function answer(member, { path, method, headers, isGrpc }) {
    const isLeader = member.state === "Leader";
    if (cluster.denied?.test(path))
      return isGrpc ? { "grpc-status": "7", exception: "access-denied" } : { status: 401 };
    if (isGrpc) {
      const needsLeader = headers["requires-leader"] === "true" || !path.endsWith(".Streams/Read");
      return needsLeader && !isLeader ? NOT_LEADER : undefined;
    }
    if (path === "/info")
      return { body: { dbVersion: "26.2.0", state: member.state.toLowerCase(), features: { projections: true } } };
    if (path === "/gossip") return { body: gossipOf(member) };
    if (path === "/stats?group=false") return { body: member.stats };
    if (path.startsWith("/admin/")) return answerAdmin(member, `${method} ${path}`);
    return isLeader ? undefined : { status: 503 };
  }

  return cluster;
}
