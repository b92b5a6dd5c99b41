import type { Cluster } from "../../../model/cluster/cluster.ts";
import type { NodeStats, QueueStats } from "../../../model/cluster/node-stats.ts";
import { type ClusterNode, describeEngineProcess, isSettled, lacksLeader } from "../../../model/cluster/nodes.ts";
import { formatBytes, formatCount } from "../../../model/text/quantities.ts";
import { askEachNode, type NodeAnswer } from "../../../ops/cluster/each-node.ts";
import type { Flags } from "../../flags/flags.ts";
import { printLines, printWarning } from "../../output/print.ts";
import { type PrintedColumn, printTable } from "../../output/table.ts";

const QUEUES_SHOWN_PER_NODE = 5;

function toNodeJson({ address, role, isAlive, version, behind, isConnected, epoch, store }: ClusterNode): object {
  const engine = store?.engine && { pid: store.engine.pid, command: store.engine.command };
  const file = store && { bytes: store.bytes, engine };
  return { address, role, alive: isAlive, version, behind, connected: isConnected, epoch, ...file };
}

function formatKnown<Value>(value: Value | null | undefined, format: (value: Value) => string): string {
  return value === null || value === undefined ? "?" : format(value);
}

const NODE_COLUMNS: PrintedColumn<ClusterNode>[] = [
  { title: "ADDRESS", text: (row) => row.address },
  { title: "ROLE", text: (row) => row.role, colour: (row) => (isSettled(row) ? undefined : "yellow") },
  { title: "ALIVE", text: (row) => (row.isAlive ? "yes" : "no"), colour: (row) => (row.isAlive ? "green" : "red") },
  { title: "VERSION", text: (row) => row.version ?? "?" },
  { title: "BEHIND", text: (row) => formatKnown(row.behind, formatBytes), alignRight: true },
  { title: "EPOCH", text: (row) => formatKnown(row.epoch, String), alignRight: true },
  { title: "", text: (row) => (row.isConnected ? "connected" : ""), colour: () => "dim" },
];

const STORE_COLUMNS: PrintedColumn<ClusterNode>[] = [
  { title: "FILE", text: (row) => row.address },
  { title: "SIZE", text: (row) => formatKnown(row.store?.bytes, formatBytes), alignRight: true },
  { title: "ENGINE", text: (row) => describeEngineProcess(row.store?.engine ?? null) },
];

const formatDisk = ({ availableBytes, totalBytes }: NonNullable<NodeStats["disk"]>): string =>
  `${formatBytes(availableBytes)} of ${formatBytes(totalBytes)}`;
const formatPercent = (percent: number): string => `${Math.round(percent)}%`;

const STATS_COLUMNS: PrintedColumn<NodeAnswer<NodeStats>>[] = [
  { title: "NODE", text: (row) => row.node.address },
  { title: "DISK FREE", text: (row) => formatKnown(row.value?.disk, formatDisk), alignRight: true },
  { title: "MEMORY USED", text: (row) => formatKnown(row.value?.memoryBytes, formatBytes), alignRight: true },
  { title: "MEMORY FREE", text: (row) => formatKnown(row.value?.freeMemoryBytes, formatBytes), alignRight: true },
  { title: "CPU", text: (row) => formatKnown(row.value?.cpuPercent, formatPercent), alignRight: true },
];

const QUEUE_COLUMNS: PrintedColumn<QueueStats & { node: string }>[] = [
  { title: "NODE", text: (row) => row.node },
  { title: "QUEUE", text: (row) => row.name },
  { title: "LENGTH", text: (row) => formatCount(row.length), alignRight: true },
  { title: "PEAK", text: (row) => formatCount(row.peakLength), alignRight: true },
  { title: "BUSY", text: (row) => formatPercent(row.busyPercent), alignRight: true },
  { title: "HANDLING", text: (row) => row.currentMessage ?? "" },
];

function warnOfNoLeader(nodes: ClusterNode[]): void {
  if (lacksLeader(nodes)) printWarning("The cluster has no leader, so it accepts no writes.");
}

export async function printNodes(flags: Flags, nodes: ClusterNode[]): Promise<void> {
  const columns = nodes[0]?.store ? STORE_COLUMNS : NODE_COLUMNS;
  await printTable(flags, [nodes], { columns, json: (node) => JSON.stringify(toNodeJson(node)) });
  warnOfNoLeader(nodes);
}

async function printStatsTables(flags: Flags, answers: NodeAnswer<NodeStats>[]): Promise<void> {
  await printLines([""]);
  await printTable(flags, [answers], { columns: STATS_COLUMNS });
  const queues = answers.flatMap(({ node, value }) =>
    (value?.queues ?? []).slice(0, QUEUES_SHOWN_PER_NODE).map((queue) => ({ ...queue, node: node.address })),
  );
  if (queues.length > 0) await printLines([""]);
  await printTable(flags, [queues], { columns: QUEUE_COLUMNS });
}

export async function printNodesWithStats(flags: Flags, cluster: Cluster, nodes: ClusterNode[]): Promise<void> {
  // The list is printed first, because a node that is out of reach takes a few seconds to give up on.
  if (!flags.json) await printNodes(flags, nodes);
  const answers = await askEachNode(nodes, (address) => cluster.stats(address));
  if (flags.json) {
    const lines = answers.map(({ node, value = null, error }) => ({
      ...toNodeJson(node),
      stats: value,
      statsError: error?.message ?? null,
    }));
    return printLines(lines.map((line) => JSON.stringify(line)));
  }
  await printStatsTables(flags, answers);
  for (const reason of new Set(answers.flatMap(({ error }) => error?.message ?? []))) printWarning(reason);
}
