// A node's statistics as `/stats` gives them: nested, or with `?group=false` flat, with the keys joined by dashes.

import type { NodeStats, QueueStats } from "../model/cluster/node-stats.ts";
import { isJsonObject, type JsonObject } from "../model/json.ts";

const NO_MESSAGE = "<none>";

export function numberOrNull(value: unknown): number | null {
  return typeof value === "number" && Number.isFinite(value) ? value : null;
}

/** Returns the names that stand between `prefix` and `suffix` in the keys. A name may itself contain dashes. */
function namesBetween(stats: JsonObject, prefix: string, suffix: string): string[] {
  return Object.keys(stats)
    .filter((key) => key.startsWith(prefix) && key.endsWith(suffix))
    .map((key) => key.slice(prefix.length, -suffix.length));
}

function diskOf(stats: JsonObject): NodeStats["disk"] {
  const [path] = namesBetween(stats, "sys-drive-", "-totalBytes");
  const totalBytes = numberOrNull(stats[`sys-drive-${path}-totalBytes`]);
  const availableBytes = numberOrNull(stats[`sys-drive-${path}-availableBytes`]);
  return path === undefined || !totalBytes || availableBytes === null ? null : { path, totalBytes, availableBytes };
}

function queueOf(stats: JsonObject, name: string): QueueStats {
  const figure = (key: string): number | null => numberOrNull(stats[`es-queue-${name}-${key}`]);
  const message = stats[`es-queue-${name}-inProgressMessage`];
  return {
    name,
    length: figure("length") ?? 0,
    peakLength: figure("lengthLifetimePeak") ?? 0,
    busyPercent: Math.min(100, Math.max(0, 100 - (figure("idleTimePercent") ?? 100))),
    itemsPerSecond: figure("avgItemsPerSecond") ?? 0,
    currentMessage: typeof message === "string" && message !== NO_MESSAGE ? message : null,
  };
}

/** The timer's length counts what is scheduled for later, which is never zero and is no backlog. */
function backlogOf({ name, length }: QueueStats): number {
  return name === "Timer" ? 0 : length;
}

/** Parses the flat form. */
export function fromHttpStats(stats: JsonObject): NodeStats {
  const queues = namesBetween(stats, "es-queue-", "-length").map((name) => queueOf(stats, name));
  return {
    disk: diskOf(stats),
    memoryBytes: numberOrNull(stats["proc-mem"]),
    freeMemoryBytes: numberOrNull(stats["sys-freeMem"]),
    totalMemoryBytes: numberOrNull(stats["sys-totalMem"]),
    cpuPercent: numberOrNull(stats["proc-cpu"]),
    queues: queues.sort(
      (one, other) =>
        backlogOf(other) - backlogOf(one) || other.busyPercent - one.busyPercent || other.peakLength - one.peakLength,
    ),
  };
}

function flattenStats(group: JsonObject, prefix = ""): [string, unknown][] {
  return Object.entries(group).flatMap(([key, value]) =>
    isJsonObject(value) ? flattenStats(value, `${prefix}${key}-`) : [[prefix + key, value] as [string, unknown]],
  );
}

export function toHttpStats(stats: NodeStats, isNested: boolean): JsonObject {
  const { disk } = stats;
  const queues = stats.queues.map((queue) => [
    queue.name,
    {
      queueName: queue.name,
      length: queue.length,
      lengthLifetimePeak: queue.peakLength,
      idleTimePercent: 100 - queue.busyPercent,
      avgItemsPerSecond: queue.itemsPerSecond,
      inProgressMessage: queue.currentMessage ?? NO_MESSAGE,
    },
  ]);
  const nested = {
    proc: { mem: stats.memoryBytes, cpu: stats.cpuPercent },
    sys: {
      freeMem: stats.freeMemoryBytes,
      totalMem: stats.totalMemoryBytes,
      drive: disk ? { [disk.path]: { availableBytes: disk.availableBytes, totalBytes: disk.totalBytes } } : {},
    },
    es: { queue: Object.fromEntries(queues) },
  };
  return isNested ? nested : Object.fromEntries(flattenStats(nested));
}
