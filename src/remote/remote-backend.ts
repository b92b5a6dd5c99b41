import type { Backend } from "../model/backend.ts";
import { authorityOf } from "../model/connection/addresses.ts";
import type { Connection } from "../model/connection/connection.ts";
import { hasCode } from "../model/errors.ts";
import type { LocalFolder } from "../model/projections/local-folder.ts";
import { readMetadata, writeMetadata } from "../model/streams/stream-metadata.ts";
import { ALL, STREAMS_INDEX } from "../model/streams/stream-names.ts";
import type { Streams } from "../model/streams/streams.ts";
import { formatCount } from "../model/text/quantities.ts";
import { CapabilityCache, type Probes, probesOf } from "./capability-cache.ts";
import { createRemoteCluster, probeCluster } from "./cluster/remote-cluster.ts";
import { ClusterConnection, type NodeOptions } from "./connection/cluster-connection.ts";
import { type ClusterView, hasDistantLeader, isLeader, missingLeaderOf } from "./connection/cluster-view.ts";
import { ProjectionApi } from "./projections/projection-api.ts";
import { NO_SKIP_MESSAGE } from "./projections/projection-commands.ts";
import { PARTIAL_EMITTED_MESSAGE } from "./projections/projection-outputs.ts";
import { createRemoteProjections, NO_LOG_MESSAGE } from "./projections/remote-projections.ts";
import { Importer } from "./streams/importer.ts";
import { INITIAL_NAME_COUNT } from "./streams/name-list.ts";
import { readLeaderPage, readPage } from "./streams/reader.ts";
import { NO_RECENT_MESSAGE } from "./streams/recent-search.ts";
import { StreamCatalogue } from "./streams/stream-catalogue.ts";
import { readStreamInfo } from "./streams/stream-info.ts";
import { subscribe } from "./streams/subscription.ts";
import { append, deleteStream } from "./streams/writer.ts";
import { createRemoteSubscriptions } from "./subscriptions/remote-subscriptions.ts";
import { SubscriptionApi } from "./subscriptions/subscription-api.ts";
import { NO_SELECT_MESSAGE } from "./subscriptions/subscription-commands.ts";
import { probeSubscriptions } from "./subscriptions/subscription-probes.ts";

const PARTIAL_LIST_MESSAGE = `Only the ${formatCount(INITIAL_NAME_COUNT)} newest streams are listed. A whole name as the filter finds any other.`;

/** For code that decides what to write from what it reads, and so must not read from a node that is behind. */
function createLeaderStreams(cluster: ClusterConnection): Pick<Streams, "read" | "append" | "delete"> {
  return {
    read: (stream, options) => readLeaderPage(cluster, stream, options),
    append: (stream, events, expected) => append(cluster, stream, events, expected),
    delete: (stream, { hard = false, expected = "any" } = {}) => deleteStream(cluster, stream, hard, expected),
  };
}

function createRemoteStreams(
  cluster: ClusterConnection,
  onLeader: Pick<Streams, "read" | "append" | "delete">,
): Omit<Streams, "list" | "categories" | "readMoreNames"> {
  const primitives: typeof onLeader = { ...onLeader, read: (stream, options) => readPage(cluster, stream, options) };
  const importer = new Importer(onLeader);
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

export interface RemoteOptions extends NodeOptions {
  /** Finds the faults that engine V2 hides. It is closed with the backend. */
  folder?: LocalFolder;
}

/** A `Backend` over a KurrentDB or EventStoreDB node or cluster. It connects at the first call. */
export function openRemote(connection: Connection, { folder, ...options }: RemoteOptions = {}): Backend {
  const cluster = new ClusterConnection(connection, options);
  const leaderStreams = createLeaderStreams(cluster);
  const streams = createRemoteStreams(cluster, leaderStreams);
  const projections = createRemoteProjections(new ProjectionApi(cluster), streams, leaderStreams, folder);
  const catalogue = new StreamCatalogue(streams, projections);
  const subscriptionApi = new SubscriptionApi(cluster);
  const { subscriptions, disconnectAll } = createRemoteSubscriptions(subscriptionApi, leaderStreams);
  const capabilities = new CapabilityCache();

  /** Leaves out the probes that need a leader while there is none to ask. */
  function startProbes(view: ClusterView, includesRights: boolean): Probes {
    const hasProjections = isLeader(view.node) || hasDistantLeader(view);
    const listing = hasProjections ? { "list-streams": catalogue.requireListable() } : {};
    if (!includesRights) return listing;
    return {
      "read-all": streams.read(ALL, { backwards: true, count: 0 }),
      ...listing,
      ...(hasProjections && {
        projections: projections.list(),
        "manage-projections": projections.config(STREAMS_INDEX),
      }),
      ...(isLeader(view.node) && probeSubscriptions(subscriptionApi, streams)),
      ...probesOf(probeCluster(cluster), ["node-stats", "resign", "scavenge"]),
    };
  }

  return {
    async info() {
      const view = await cluster.fetchView();
      const { address, role, version } = view.node;
      const probed = await capabilities.get(
        `${authorityOf(address)} ${role} ${hasDistantLeader(view)}`,
        (includesRights) => startProbes(view, includesRights),
      );
      const lacksOnlyAll = probed.unavailable["read-all"] && !probed.unavailable["list-streams"];
      const unavailable = {
        ...probed.unavailable,
        ...(lacksOnlyAll && { "recent-streams": NO_RECENT_MESSAGE }),
        "list-every-emitted": PARTIAL_EMITTED_MESSAGE,
        "projection-log": NO_LOG_MESSAGE,
        "skip-event": NO_SKIP_MESSAGE,
        "select-parked": NO_SELECT_MESSAGE,
        ...(catalogue.isPartial && { "list-every-stream": PARTIAL_LIST_MESSAGE }),
      };
      return {
        kind: "server",
        name: authorityOf(address),
        node: { role, version, ...(!isLeader(view.node) && { missingLeader: missingLeaderOf(view) }) },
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
      await Promise.all([disconnectAll(), folder?.close()]).finally(() => cluster.close());
    },
  };
}
