import type { Backend, BackendInfo } from "../model/backend.ts";
import { authorityOf } from "../model/connection/addresses.ts";
import type { Connection } from "../model/connection/connection.ts";
import { hasCode } from "../model/errors.ts";
import { readMetadata, writeMetadata } from "../model/streams/stream-metadata.ts";
import { ALL, STREAMS_INDEX } from "../model/streams/stream-names.ts";
import type { Streams } from "../model/streams/streams.ts";
import { formatCount } from "../model/text/quantities.ts";
import { Cluster } from "./connection/cluster.ts";
import { ProjectionApi } from "./projections/projection-api.ts";
import { NO_SKIP } from "./projections/projection-commands.ts";
import { PARTIAL_EMITTED } from "./projections/projection-outputs.ts";
import { NO_LOG, remoteProjections } from "./projections/remote-projections.ts";
import { Importer } from "./streams/importer.ts";
import { NAMES_UNASKED } from "./streams/name-list.ts";
import { readPage } from "./streams/reader.ts";
import { NO_RECENT } from "./streams/recent-search.ts";
import { StreamCatalogue } from "./streams/stream-catalogue.ts";
import { streamInfo } from "./streams/stream-info.ts";
import { subscribe } from "./streams/subscription.ts";
import { append, deleteStream } from "./streams/writer.ts";

/** Rights and settings seldom change, so they are tried this often and not at every look. */
const CAPABILITIES_MS = 5_000;
const PARTIAL_LIST = `Only the ${formatCount(NAMES_UNASKED)} newest streams are listed. A whole name as the filter finds any, and estui streams lists all.`;

/** Why a look is ruled out, if it is. */
async function obstacleTo(look: Promise<unknown>): Promise<string | undefined> {
  try {
    await look;
    return undefined;
  } catch (error) {
    if (hasCode(error, "unsupported", "access-denied")) return error.message;
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}

function streamsOn(cluster: Cluster): Omit<Streams, "list" | "categories" | "readMoreNames"> {
  const basics: Pick<Streams, "read" | "append" | "delete"> = {
    read: (stream, options) => readPage(cluster, stream, options),
    append: (stream, events, expected) => append(cluster, stream, events, expected),
    delete: (stream, { hard = false, expected = "any" } = {}) => deleteStream(cluster, stream, hard, expected),
  };
  const importer = new Importer(basics);
  return {
    ...basics,
    info: (stream) => streamInfo(basics, stream),
    async scan(stream, { from, count, resolveLinks }) {
      try {
        const { events, atEnd } = await basics.read(stream, { from: from - 1, exclusive: true, count, resolveLinks });
        return { entries: events, atEnd };
      } catch (error) {
        if (hasCode(error, "stream-not-found", "stream-deleted")) return { entries: [], atEnd: true };
        throw error;
      }
    },
    subscribe: (stream, options, signal) => subscribe(cluster, stream, options, signal),
    import: (events) => importer.import(events),
    metadata: (stream) => readMetadata(basics, stream),
    setMetadata: (stream, metadata) => writeMetadata(basics, stream, metadata),
  };
}

/** A `Backend` over a KurrentDB or EventStoreDB node or cluster. It connects at the first call. */
export function openRemote(connection: Connection): Backend {
  const cluster = new Cluster(connection);
  const streams = streamsOn(cluster);
  const projections = remoteProjections(new ProjectionApi(cluster), streams);
  const catalogue = new StreamCatalogue(streams, projections);
  let tried: { at: number; unavailable: BackendInfo["unavailable"] } | undefined;

  async function tryCapabilities(): Promise<BackendInfo["unavailable"]> {
    const looks = {
      "read-all": streams.read(ALL, { backwards: true, count: 0 }),
      "list-streams": catalogue.check(),
      projections: projections.list(),
      "manage-projections": projections.config(STREAMS_INDEX),
    };
    const obstacles = await Promise.all(
      Object.entries(looks).map(async ([name, look]) => [name, await obstacleTo(look)]),
    );
    const missing: BackendInfo["unavailable"] = Object.fromEntries(
      obstacles.filter(([, obstacle]) => obstacle !== undefined),
    );
    return missing["read-all"] && !missing["list-streams"] ? { ...missing, "recent-streams": NO_RECENT } : missing;
  }

  return {
    async info() {
      const { address, role, version } = await cluster.facts();
      if (!tried || Date.now() - tried.at > CAPABILITIES_MS)
        tried = { unavailable: await tryCapabilities(), at: Date.now() };
      const unavailable = {
        ...tried.unavailable,
        "list-every-emitted": PARTIAL_EMITTED,
        "projection-log": NO_LOG,
        "skip-event": NO_SKIP,
        ...(catalogue.isPartial && { "list-every-stream": PARTIAL_LIST }),
      };
      return {
        kind: "server",
        name: authorityOf(address),
        node: { role, version },
        events: null,
        streams: null,
        engine: "server",
        unavailable,
      };
    },
    streams: {
      ...streams,
      list: (options) => catalogue.list(options),
      categories: (options) => catalogue.categories(options),
      readMoreNames: () => catalogue.readMoreNames(),
    },
    projections,
    close: async () => cluster.close(),
  };
}
