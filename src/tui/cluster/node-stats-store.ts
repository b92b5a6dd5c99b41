import type { Cluster } from "../../model/cluster/cluster.ts";
import type { NodeStats } from "../../model/cluster/node-stats.ts";
import type { ClusterNode } from "../../model/cluster/nodes.ts";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { memoizeByOwner } from "../stores/memoize-by-owner.ts";
import { Poll } from "../stores/poll.ts";
import { errorText } from "../text/advice.ts";

export interface StatsSample extends Pick<NodeStats, "cpuPercent" | "memoryBytes"> {
  time: number;
}

export interface SampledStats extends NodeStats {
  /** The samples, oldest first. */
  history: readonly StatsSample[];
}

const POLL_INTERVAL_MS = 2_000;
const MAX_SAMPLES = 60;
/** A chart has no time axis, so it starts again after a longer gap than this, as when its node was off the screen. */
const MAX_GAP_MS = 30_000;

function createStatsStore(cluster: Cluster, address: string): Poll<SampledStats> {
  let history: readonly StatsSample[] = [];
  async function read(): Promise<SampledStats> {
    const stats = await cluster.stats(address);
    const time = performance.now();
    const earlier = time - (history.at(-1)?.time ?? time) > MAX_GAP_MS ? [] : history;
    history = [...earlier, { time, cpuPercent: stats.cpuPercent, memoryBytes: stats.memoryBytes }].slice(-MAX_SAMPLES);
    return { ...stats, history };
  }
  return new Poll(read, { everyMs: POLL_INTERVAL_MS, isSteady: true });
}

const statsStores = memoizeByOwner((_cluster: Cluster) => new Map<string, Poll<SampledStats>>());

function statsStore(cluster: Cluster, address: string): Poll<SampledStats> {
  const stores = statsStores(cluster);
  const store = stores.get(address) ?? createStatsStore(cluster, address);
  stores.set(address, store);
  return store;
}

/** Has neither member while the first sample is read. */
export interface StatsOrReason {
  stats?: SampledStats;
  whyMissing?: string;
}

/** Returns a node's live statistics, which are read only while the calling component is on the screen. */
export function useNodeStats({ address, isAlive }: ClusterNode): StatsOrReason {
  const { unavailable } = useAvailability();
  const whyNotAsked = isAlive ? unavailable["node-stats"] : "A dead node has no statistics.";
  const { value, error } = useLive(statsStore(useBackend().cluster, address), whyNotAsked === undefined);
  const whyMissing = whyNotAsked ?? (error === undefined ? undefined : errorText(error));
  return whyMissing === undefined ? { stats: value } : { whyMissing };
}
