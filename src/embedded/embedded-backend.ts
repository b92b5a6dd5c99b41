import type { Backend } from "../model/backend.ts";
import { displayPath } from "../model/store-path.ts";
import { Engine } from "./engine/engine.ts";
import { engineProjections } from "./engine/engine-projections.ts";
import { EngineStreams } from "./engine/engine-streams.ts";
import { seedSystemProjections } from "./engine/system-projections.ts";
import { DEFAULT_ENGINE_OPTIONS, type EmbeddedOptions, type EngineOptions } from "./options.ts";
import { collectStats } from "./stats-collector.ts";
import { Database } from "./store/database.ts";
import type { View } from "./store/log-reader.ts";
import { openFile } from "./store/open-file.ts";
import { OrderIndex } from "./store/order-index.ts";
import { headOf, totalsOf } from "./store/stream-rows.ts";

export interface EmbeddedBackend extends Backend {
  /** Leaves the projections to other processes, as a process must before it is stopped by Ctrl-Z. */
  suspend(): Promise<void>;
  resume(): Promise<void>;
}

function withDefaults(given: EmbeddedOptions): EmbeddedOptions & EngineOptions {
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...DEFAULT_ENGINE_OPTIONS, ...(Object.fromEntries(defined) as EmbeddedOptions) };
}

function backendOf(db: Database, options: EmbeddedOptions & EngineOptions): EmbeddedBackend {
  const isActive = options.runEngine === true && options.access !== "read-only";
  const isFrozen = options.runProjections === "None";
  const view: View = isFrozen ? { indexesFrozenAt: db.snapshot(() => headOf(db)) } : {};
  const engine = new Engine(db, options);
  const orderIndex = new OrderIndex(db);
  let stopStats: (() => void) | undefined;
  let closing: Promise<void> | undefined;
  const backend: EmbeddedBackend = {
    async info() {
      const counts = db.snapshot(() => ({ events: headOf(db), streams: totalsOf(db).userStreams }));
      const failures = engine.failures.messages();
      const info = {
        kind: "embedded",
        name: displayPath(db.path),
        ...counts,
        engine: engine.whereabouts(),
        unavailable: {},
      };
      return failures.length > 0 ? { ...info, failures } : info;
    },
    streams: new EngineStreams(db, view, orderIndex),
    projections: engineProjections(db, engine, view),
    async resume() {
      orderIndex.resume();
      if (!isActive) return;
      const { statsPeriodSeconds, address } = options;
      if (statsPeriodSeconds) stopStats ??= collectStats(backend, engine.failures, address, statsPeriodSeconds);
      if (options.runProjections === "All") await engine.volunteer();
    },
    async suspend() {
      stopStats?.();
      stopStats = undefined;
      await Promise.all([engine.resign(), orderIndex.suspend()]);
    },
    close() {
      closing ??= backend
        .suspend()
        .then(() => orderIndex.close())
        .finally(() => db.close());
      return closing;
    },
  };
  return backend;
}

export async function openEmbedded(given: EmbeddedOptions): Promise<EmbeddedBackend> {
  const connection = await openFile(given.path, given.access);
  const options = withDefaults(connection.readonly ? { ...given, access: "read-only" } : given);
  const db = new Database(connection, options.path);
  let backend: EmbeddedBackend | undefined;
  try {
    if (options.access !== "read-only") await seedSystemProjections(db, options.startStandardProjections);
    backend = backendOf(db, options);
    await backend.resume();
    return backend;
  } catch (error) {
    await (backend ?? db).close();
    throw error;
  }
}
