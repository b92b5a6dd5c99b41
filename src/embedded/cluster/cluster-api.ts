import { statfsSync, statSync } from "node:fs";
import { freemem, totalmem } from "node:os";
import { dirname, resolve } from "node:path";
import type { Cluster } from "../../model/cluster/cluster.ts";
import type { NodeStats } from "../../model/cluster/node-stats.ts";
import { type ClusterNode, EMBEDDED_ROLE, requireNode } from "../../model/cluster/nodes.ts";
import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { createCpuMeter } from "../cpu-meter.ts";
import type { Engine } from "../engine/engine.ts";
import { logFilesOf } from "../files.ts";
import type { Database } from "../store/database.ts";
import { IN_MEMORY } from "../store/open-file.ts";
import { findEngineProcess } from "./engine-process.ts";

/** The capabilities that an embedded store lacks, with the reasons. */
export const UNAVAILABLE_ON_EMBEDDED = {
  resign: "An embedded store has no leader to resign. Connect to a cluster with --url.",
  scavenge: "An embedded store cannot be scavenged. Its deleted events are hidden, but stay in the file.",
};

function rejectAs(capability: keyof typeof UNAVAILABLE_ON_EMBEDDED): () => Promise<never> {
  return () => Promise.reject(new EstuiError("unsupported", UNAVAILABLE_ON_EMBEDDED[capability]));
}

function sizeOf(db: Database): number {
  const pageBytes = (): number =>
    db.snapshot(() => db.value<number>("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size") ?? 0);
  if (db.path === IN_MEMORY) return pageBytes();
  const [file, wal] = [db.path, logFilesOf(db.path)[0]].map((path) => statSync(path, { throwIfNoEntry: false })?.size);
  return (file ?? pageBytes()) + (wal ?? 0);
}

function diskOf(storePath: string): NodeStats["disk"] {
  if (storePath === IN_MEMORY) return null;
  const folder = dirname(resolve(storePath));
  try {
    const { bsize, blocks, bavail } = statfsSync(folder);
    return { path: displayPath(folder), totalBytes: blocks * bsize, availableBytes: bavail * bsize };
  } catch {
    // The folder may have been removed while the store is open.
    return null;
  }
}

/** Presents the store as a cluster of one node. */
export function createClusterApi(db: Database, engine: Engine): Cluster {
  const measureCpu = createCpuMeter();
  const describeStore = (): ClusterNode => ({
    address: displayPath(db.path),
    role: EMBEDDED_ROLE,
    isAlive: true,
    version: null,
    behind: 0,
    isConnected: true,
    epoch: null,
    store: { bytes: sizeOf(db), engine: findEngineProcess(db, engine) },
  });
  return {
    nodes: async () => [describeStore()],
    async stats(node) {
      // The figures of a process that only looks at the store would say nothing about the engine.
      const runsEngine = requireNode([describeStore()], node).store?.engine?.isThisProcess;
      return {
        disk: diskOf(db.path),
        memoryBytes: runsEngine ? process.memoryUsage.rss() : null,
        freeMemoryBytes: freemem(),
        totalMemoryBytes: totalmem(),
        cpuPercent: runsEngine ? measureCpu() : null,
        queues: [],
      };
    },
    resign: rejectAs("resign"),
    startScavenge: rejectAs("scavenge"),
    stopScavenge: rejectAs("scavenge"),
    runningScavenge: rejectAs("scavenge"),
    scavenges: rejectAs("scavenge"),
  };
}
