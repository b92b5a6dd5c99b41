import type { Backend } from "../model/backend.ts";
import { displayPath } from "../model/store-path.ts";
import { createClusterApi, UNAVAILABLE_ON_EMBEDDED } from "./cluster/cluster-api.ts";
import { Engine } from "./engine/engine.ts";
import { createProjectionsApi } from "./engine/engine-projections.ts";
import { EngineStreams } from "./engine/engine-streams.ts";
import { seedSystemProjections } from "./engine/system-projections.ts";
import { DEFAULT_ENGINE_OPTIONS, type EmbeddedOptions, type EngineOptions } from "./options.ts";
import { startStatsCollector } from "./stats-collector.ts";
import { Database } from "./store/database.ts";
import type { Visibility } from "./store/log-reader.ts";
import { openFile } from "./store/open-file.ts";
import { OrderIndex } from "./store/order-index.ts";
import { headOf, totalsOf } from "./store/stream-rows.ts";
import { Consumers } from "./subscriptions/consumers.ts";
import { GroupDefinitions } from "./subscriptions/group-definitions.ts";
import { createSubscriptionsApi } from "./subscriptions/subscriptions-api.ts";

/** A `Backend` on a local SQLite store, with its own engine for projections and groups. */
export interface EmbeddedBackend extends Backend {
  /** Hands the projections and groups over to other processes. A process must call it before Ctrl-Z stops it. */
  suspend(): Promise<void>;
  /** Restarts the background work that `suspend` stopped. */
  resume(): Promise<void>;
}

function withDefaults(input: EmbeddedOptions): EmbeddedOptions & EngineOptions {
  const defined = Object.entries(input).filter(([, value]) => value !== undefined);
  return { ...DEFAULT_ENGINE_OPTIONS, ...(Object.fromEntries(defined) as EmbeddedOptions) };
}

function createBackend(db: Database, options: EmbeddedOptions & EngineOptions): EmbeddedBackend {
  const mayRunEngine = options.runEngine === true && options.access !== "read-only";
  const areIndexesFrozen = options.runProjections === "None";
  const view: Visibility = areIndexesFrozen ? { indexesFrozenAt: db.snapshot(() => headOf(db)) } : {};
  const definitions = new GroupDefinitions(db);
  const engine = new Engine(db, options, { view, definitions });
  const consumers = new Consumers(db, definitions, engine);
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
        engine: engine.location(),
        unavailable: { ...UNAVAILABLE_ON_EMBEDDED },
      };
      return failures.length > 0 ? { ...info, failures } : info;
    },
    streams: new EngineStreams(db, view, orderIndex),
    projections: createProjectionsApi(db, engine, view),
    subscriptions: createSubscriptionsApi({ db, view, definitions }, engine, consumers),
    cluster: createClusterApi(db, engine),
    async resume() {
      orderIndex.resume();
      if (!mayRunEngine) return;
      const { statsPeriodSeconds, address } = options;
      if (statsPeriodSeconds) stopStats ??= startStatsCollector(backend, engine.failures, address, statsPeriodSeconds);
      await engine.joinElection();
    },
    async suspend() {
      stopStats?.();
      stopStats = undefined;
      await consumers.dropAll();
      await Promise.all([engine.leaveElection(), orderIndex.suspend()]);
    },
    close() {
      closing ??= consumers
        .close()
        .then(() => backend.suspend())
        .then(() => orderIndex.close())
        .finally(() => db.close());
      return closing;
    },
  };
  return backend;
}

/** Opens the store, adds the system projections to a new one, and starts the background work that the options allow. */
export async function openEmbedded(input: EmbeddedOptions): Promise<EmbeddedBackend> {
  const connection = await openFile(input.path, input.access);
  const options = withDefaults(connection.readonly ? { ...input, access: "read-only" } : input);
  const db = new Database(connection, options.path);
  let backend: EmbeddedBackend | undefined;
  try {
    if (options.access !== "read-only") await seedSystemProjections(db, options.startStandardProjections);
    backend = createBackend(db, options);
    await backend.resume();
    return backend;
  } catch (error) {
    await (backend ?? db).close();
    throw error;
  }
}
