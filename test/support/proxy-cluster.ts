import { nodeProxy } from "./node-proxy.ts";

const NOT_LEADER = { "grpc-status": 5, "grpc-message": "Leader info available", exception: "not-leader" };
const NOT_READY = { "grpc-status": 14, "grpc-message": "Server Is Not Ready" };
const NEVER = new Promise(() => {});

/**
 * Puts a `nodeProxy` in front of each port, and makes them answer as the members of a real cluster do. The first is the
 * leader. Ports may repeat, and different ones play members that are behind each other. A test may change each node's:
 * - `state` and `isAlive`, as gossip reports them.
 * - `advertisedPort`, to put the node out of reach of a client that finds it through gossip.
 * - `guardsGossip`, to make it refuse gossip to an anonymous client.
 */
export async function proxyCluster(...ports) {
  const nodes = await Promise.all(ports.map((port) => nodeProxy(port)));
  const gossip = () => ({
    members: nodes.map(({ state, isAlive, advertisedPort, port }) => ({
      instanceId: `node-${port}`,
      state,
      isAlive,
      httpEndPointIp: "127.0.0.1",
      httpEndPointPort: advertisedPort,
    })),
  });
  function answerAs(node, { path, headers, isGrpc }) {
    if (path === "/gossip") return node.guardsGossip && !headers.authorization ? { status: 401 } : { body: gossip() };
    if (node.state === "Leader") return undefined;
    if (path === "/info")
      return { body: { state: node.state.toLowerCase(), product: "estui", features: { projections: true } } };
    if (path.includes("PersistentSubscriptions")) return NOT_READY;
    if (isGrpc) return headers["requires-leader"] === "true" ? NOT_LEADER : undefined;
    if (!path.startsWith("/projection")) return undefined;
    // A follower forwards the request, and gives a bare 500 if its leader is dead. Any other node never answers.
    if (node.state !== "Follower") return NEVER;
    return nodes.some(({ state, isKilled }) => state === "Leader" && !isKilled) ? undefined : { status: 500 };
  }
  for (const [index, node] of nodes.entries()) {
    Object.assign(node, {
      state: index === 0 ? "Leader" : "Follower",
      isAlive: true,
      advertisedPort: node.port,
      address: `127.0.0.1:${node.port}`,
      answer: (call) => answerAs(node, call),
      /** Stops the node. With `isNoticed` false, gossip still calls it alive. */
      kill(isNoticed = true) {
        Object.assign(node, { isKilled: true, isAlive: !isNoticed }).down();
      },
      async revive(state) {
        await Object.assign(node, { isKilled: false, isAlive: true, state }).up();
      },
    });
  }
  return nodes;
}

/** Kills every node but the last, which is then left without a leader. */
export function loseQuorum(nodes) {
  nodes.at(-1).state = "Unknown";
  for (const node of nodes.slice(0, -1)) node.kill();
}
