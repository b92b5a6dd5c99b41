import { vi } from "vitest";
import type { Backend, BackendInfo } from "../../../src/model/backend.ts";
import type { NodeStats } from "../../../src/model/cluster/node-stats.ts";
import { type ClusterNode, leaderOf } from "../../../src/model/cluster/nodes.ts";
import type { Scavenge } from "../../../src/model/cluster/scavenge.ts";
import { openStore } from "../support/open-console.ts";

const GIB = 1024 ** 3;

export function member(number: number, changes: Partial<ClusterNode> = {}): ClusterNode {
  const role = number === 1 ? "leader" : "follower";
  const address = `db${number}:2113`;
  return {
    address,
    role,
    isAlive: true,
    version: "24.10.5",
    behind: 0,
    isConnected: number === 1,
    epoch: 7,
    ...changes,
  };
}

export const STATS: NodeStats = {
  disk: { path: "/data", totalBytes: 100 * GIB, availableBytes: 25 * GIB },
  memoryBytes: 2 * GIB,
  freeMemoryBytes: 4 * GIB,
  totalMemoryBytes: 8 * GIB,
  cpuPercent: 42,
  queues: [
    { name: "Writer", length: 12, peakLength: 900, busyPercent: 80, itemsPerSecond: 1500, currentMessage: "Write" },
    { name: "Timer", length: 0, peakLength: 3, busyPercent: 1, itemsPerSecond: 9, currentMessage: null },
  ],
};

/** Opens a real store whose `cluster` is a set of members that the test changes, as no local backend has several. */
export async function openWithMembers(
  nodes = [member(1), member(2), member(3)],
  unavailable: BackendInfo["unavailable"] = {},
) {
  const store = await openStore({ runEngine: false });
  const state = { nodes, scavenges: [] as Scavenge[] };
  const running = (node: string) => state.scavenges.find((run) => run.node === node && run.state === "running");
  const cluster = {
    nodes: vi.fn(async () => structuredClone(state.nodes)),
    stats: vi.fn(async (_node: string) => STATS),
    resign: vi.fn(async () => {
      const { address } = leaderOf(state.nodes);
      state.nodes = [member(1, { role: "follower" }), member(2, { role: "leader", epoch: 8 }), member(3)];
      return address;
    }),
    startScavenge: vi.fn(async (node: string) => {
      const figures = { durationMs: null, events: null, bytes: null, error: null };
      state.scavenges.unshift({ id: "new", node, state: "running", startedAt: Date.now(), ...figures });
      return state.scavenges[0];
    }),
    stopScavenge: vi.fn(async (node: string) => Object.assign(running(node), { state: "stopped" }).id),
    runningScavenge: async (node: string) => running(node)?.id ?? null,
    scavenges: vi.fn(async () => structuredClone(state.scavenges)),
  };
  const backend: Backend = { ...store, cluster, info: async () => ({ ...(await store.info()), unavailable }) };
  return { backend, cluster, state };
}
