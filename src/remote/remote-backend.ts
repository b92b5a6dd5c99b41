import type { Backend, BackendInfo, Capability } from "../model/backend.ts";
import { authorityOf } from "../model/connection/addresses.ts";
import type { Connection } from "../model/connection/connection.ts";
import { type EstuiError, hasCode } from "../model/errors.ts";
import { readMetadata, writeMetadata } from "../model/streams/stream-metadata.ts";
import { ALL, STREAMS_INDEX } from "../model/streams/stream-names.ts";
import type { Streams } from "../model/streams/streams.ts";
import { formatCount } from "../model/text/quantities.ts";
import { createRemoteCluster, probeCluster } from "./cluster/remote-cluster.ts";
import { ClusterConnection } from "./connection/cluster-connection.ts";
import { ProjectionApi } from "./projections/projection-api.ts";
import { NO_SKIP_MESSAGE } from "./projections/projection-commands.ts";
import { PARTIAL_EMITTED_MESSAGE } from "./projections/projection-outputs.ts";
import { createRemoteProjections, NO_LOG_MESSAGE } from "./projections/remote-projections.ts";
import { Importer } from "./streams/importer.ts";
import { INITIAL_NAME_COUNT } from "./streams/name-list.ts";
import { readPage } from "./streams/reader.ts";
import { NO_RECENT_MESSAGE } from "./streams/recent-search.ts";
import { StreamCatalogue } from "./streams/stream-catalogue.ts";
import { readStreamInfo } from "./streams/stream-info.ts";
import { subscribe } from "./streams/subscription.ts";
import { append, deleteStream } from "./streams/writer.ts";
import { createRemoteSubscriptions } from "./subscriptions/remote-subscriptions.ts";
import { SubscriptionApi } from "./subscriptions/subscription-api.ts";
import { NO_SELECT_MESSAGE } from "./subscriptions/subscription-commands.ts";
import { probeSubscriptions } from "./subscriptions/subscription-probes.ts";

/** Permissions and settings seldom change, so the probed capabilities are cached for this long. */
const CAPABILITIES_TTL_MS = 5_000;
const PARTIAL_LIST_MESSAGE = `Only the ${formatCount(INITIAL_NAME_COUNT)} newest streams are listed. A whole name as the filter finds any other.`;

type ProbedCapabilities = Required<Pick<BackendInfo, "unavailable" | "advice">>;

/** Returns the error if the probe request is unsupported or denied, and undefined if the server allows it. */
async function findProbeError(probe: Promise<unknown>): Promise<EstuiError | undefined> {
  try {
    await probe;
    return undefined;
  } catch (error) {
    if (hasCode(error, "unsupported", "access-denied")) return error;
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}

function createRemoteStreams(cluster: ClusterConnection): Omit<Streams, "list" | "categories" | "readMoreNames"> {
  const primitives: Pick<Streams, "read" | "append" | "delete"> = {
    read: (stream, options) => readPage(cluster, stream, options),
    append: (stream, events, expected) => append(cluster, stream, events, expected),
    delete: (stream, { hard = false, expected = "any" } = {}) => deleteStream(cluster, stream, hard, expected),
  };
  const importer = new Importer(primitives);
  return {
    ...primitives,
    info: (stream) => readStreamInfo(primitives, stream),
    async scan(stream, { from, count, resolveLinks }) {
      try {
        const { events, atEnd } = await primitives.read(stream, {
          from: from - 1,
          exclusive: true,
          count,
          resolveLinks,
        });
        return { entries: events, atEnd };
      } catch (error) {
        if (hasCode(error, "stream-not-found", "stream-deleted")) return { entries: [], atEnd: true };
        throw error;
      }
    },
    subscribe: (stream, options, signal) => subscribe(cluster, stream, options, signal),
    import: (events) => importer.import(events),
    metadata: (stream) => readMetadata(primitives, stream),
    setMetadata: (stream, metadata) => writeMetadata(primitives, stream, metadata),
  };
}

/** A `Backend` over a KurrentDB or EventStoreDB node or cluster. It connects at the first call. */
export function openRemote(connection: Connection): Backend {
  const cluster = new ClusterConnection(connection);
  const streams = createRemoteStreams(cluster);
  const projections = createRemoteProjections(new ProjectionApi(cluster), streams);
  const catalogue = new StreamCatalogue(streams, projections);
  const subscriptionApi = new SubscriptionApi(cluster);
  const { subscriptions, disconnectAll } = createRemoteSubscriptions(subscriptionApi, streams);
  let probed: (ProbedCapabilities & { at: number }) | undefined;

  async function probeCapabilities(): Promise<ProbedCapabilities> {
    const probes = {
      "read-all": streams.read(ALL, { backwards: true, count: 0 }),
      "list-streams": catalogue.requireListable(),
      projections: projections.list(),
      "manage-projections": projections.config(STREAMS_INDEX),
      ...probeSubscriptions(subscriptionApi, streams),
    };
    const capabilities = Object.keys(probes) as Capability[];
    const [unavailableOnNodes, ...errors] = await Promise.all([
      probeCluster(cluster),
      ...Object.values(probes).map(findProbeError),
    ]);
    const { unavailable, advice }: ProbedCapabilities = { unavailable: unavailableOnNodes, advice: {} };
    for (const [index, capability] of capabilities.entries()) {
      const error = errors[index];
      if (error) unavailable[capability] = error.message;
      if (error?.details.advice) advice[capability] = error.details.advice;
    }
    if (unavailable["read-all"] && !unavailable["list-streams"]) unavailable["recent-streams"] = NO_RECENT_MESSAGE;
    return { unavailable, advice };
  }

  return {
    async info() {
      const { address, role, version } = await cluster.fetchLeaderInfo();
      if (!probed || Date.now() - probed.at > CAPABILITIES_TTL_MS)
        probed = { ...(await probeCapabilities()), at: Date.now() };
      const unavailable = {
        ...probed.unavailable,
        "list-every-emitted": PARTIAL_EMITTED_MESSAGE,
        "projection-log": NO_LOG_MESSAGE,
        "skip-event": NO_SKIP_MESSAGE,
        "select-parked": NO_SELECT_MESSAGE,
        ...(catalogue.isPartial && { "list-every-stream": PARTIAL_LIST_MESSAGE }),
      };
      return {
        kind: "server",
        name: authorityOf(address),
        node: { role, version },
        events: null,
        streams: null,
        engine: "server",
        unavailable,
        advice: probed.advice,
      };
    },
    streams: {
      ...streams,
      list: (options) => catalogue.list(options),
      categories: (options) => catalogue.categories(options),
      readMoreNames: () => catalogue.readMoreNames(),
    },
    projections,
    subscriptions,
    cluster: createRemoteCluster(cluster, connection.hosts, streams),
    async close() {
      await disconnectAll().finally(() => cluster.close());
    },
  };
}
