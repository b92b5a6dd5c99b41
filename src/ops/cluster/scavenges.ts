import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "../../model/cluster/cluster.ts";
import { type ClusterNode, lacksLeader, requireNode } from "../../model/cluster/nodes.ts";
import {
  alreadyScavengingError,
  newScavenge,
  notScavengingError,
  type Scavenge,
} from "../../model/cluster/scavenge.ts";
import { EstuiError } from "../../model/errors.ts";
import { askEachNode } from "./each-node.ts";

const POLL_INTERVAL_MS = 500;
/** Enough to find a scavenge among those that other nodes have run since it started. */
const SEARCHED_COUNT = 100;

export const SCAVENGE_CONSEQUENCE =
  "The events that are deleted, truncated or expired are removed from its disk for good, which adds load while it runs.";
export const STOP_CONSEQUENCE = "What it has removed stays removed, and the next scavenge resumes where it stopped.";

export interface ScavengePlan {
  node: string;
  /** The nodes that this scavenge leaves as they are. */
  others: string[];
  hasLeader: boolean;
}

export interface ScavengeOverview {
  /** The running scavenges and the latest ended ones, newest first. */
  scavenges: Scavenge[];
  /** Why nodes could not be asked whether they are running one. */
  gaps: EstuiError[];
}

/** Asks each node, because a scavenge that has just started, or has no leader to write to, is not in the history. */
async function findRunning(cluster: Cluster, nodes: ClusterNode[]): Promise<ScavengeOverview> {
  const answers = await askEachNode(nodes, (address) => cluster.runningScavenge(address));
  const gaps = answers.flatMap(({ error }) => error ?? []);
  const refusal = gaps.find(({ code }) => code !== "unavailable");
  if (refusal) throw refusal;
  const scavenges = answers.flatMap(({ node, value }) => (value ? newScavenge(value, node.address, "running") : []));
  return { scavenges, gaps };
}

async function chooseNodes(cluster: Cluster, address: string | undefined): Promise<ClusterNode[]> {
  const nodes = await cluster.nodes();
  return address === undefined ? nodes : [requireNode(nodes, address)];
}

/** Lists the scavenges of one node, or of all. */
export async function listScavenges(cluster: Cluster, count: number, address?: string): Promise<ScavengeOverview> {
  const nodes = await chooseNodes(cluster, address);
  const [running, history] = await Promise.all([
    findRunning(cluster, nodes),
    cluster.scavenges(address === undefined ? count : Math.max(count, SEARCHED_COUNT)),
  ]);
  const recorded = history.filter(({ node }) => address === undefined || node === address).slice(0, count);
  const unrecorded = running.scavenges.filter(({ id }) => !recorded.some((other) => other.id === id));
  return { scavenges: [...unrecorded, ...recorded], gaps: running.gaps };
}

/** Returns the node on which a scavenge would start, by default the connected one. Throws if it would be refused. */
export async function planScavenge(cluster: Cluster, address?: string): Promise<ScavengePlan> {
  const nodes = await cluster.nodes();
  const { address: node } = requireNode(nodes, address);
  if ((await cluster.runningScavenge(node)) !== null) throw alreadyScavengingError(node);
  return {
    node,
    others: nodes.map((other) => other.address).filter((other) => other !== node),
    hasLeader: !lacksLeader(nodes),
  };
}

/** Finds the running scavenge of one node, or the only one in the cluster. */
export async function findScavengeToStop(cluster: Cluster, address?: string): Promise<Scavenge> {
  const { scavenges, gaps } = await findRunning(cluster, await chooseNodes(cluster, address));
  const [first, second] = scavenges;
  if (first && !second) return first;
  const nodes = scavenges.map(({ node }) => node).join(", ");
  if (second) throw new EstuiError("invalid", `Several nodes are running a scavenge: ${nodes}. Name one with --node.`);
  if (address !== undefined) throw gaps[0] ?? notScavengingError(address);
  const reasons = gaps.map(({ message }) => ` ${message}`).join("");
  throw new EstuiError("wrong-state", `No node${reasons && " that answers"} is running a scavenge.${reasons}`);
}

/** Waits until the scavenge has ended, and returns its record. */
export async function waitForScavenge(cluster: Cluster, started: Scavenge, signal?: AbortSignal): Promise<Scavenge> {
  while ((await cluster.runningScavenge(started.node)) === started.id)
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
  // The end is recorded through the leader, so it can reach the connected node a moment later.
  for (let attempts = 5; ; attempts--) {
    const ended = (await cluster.scavenges(SEARCHED_COUNT)).find(({ id }) => id === started.id);
    if (typeof ended?.durationMs === "number" || attempts === 0) return ended ?? { ...started, state: "unknown" };
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
  }
}
