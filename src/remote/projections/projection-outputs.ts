import { MAX_CONCURRENT_READS, mapConcurrently } from "../../model/async/map-concurrently.ts";
import { EstuiError, errorWithAdvice, hasCode } from "../../model/errors.ts";
import type { FilteredPageOptions, PageOptions } from "../../model/paging.ts";
import { resultStreamOf } from "../../model/projections/definition.ts";
import type { EmittedStream, PartitionState, Projections } from "../../model/projections/projections.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { NameList, pageOfNames } from "../streams/name-list.ts";

type ProjectionQueries = Pick<Projections, "definition" | "config" | "state" | "result" | "status">;

export const PARTIAL_EMITTED_MESSAGE =
  "A server lists only the streams that a projection wrote while trackEmittedStreams was on, and no partition's result stream. On engine V2 it lists those written by its last checkpoint.";

export async function describeEmittedStream(
  streams: Pick<Streams, "info">,
  stream: string,
  tracked: boolean,
): Promise<EmittedStream> {
  const { events, lastWrite = 0 } = await streams.info(stream).catch((error) => {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return { events: 0, lastWrite: 0 };
    throw error;
  });
  return { stream, events: events ?? 0, lastWrite, tracked };
}

/**
 * Lists a projection's partitions and emitted streams. A server has no API for either, but may record their names in
 * streams of the projection.
 */
export class ProjectionOutputs {
  /**
   * Caches the names of the most recent request only. The key is the projection's epoch and the stream that was read.
   */
  private cache?: { key: string; list: NameList };

  constructor(
    private readonly streams: Pick<Streams, "read" | "info">,
    private readonly projections: ProjectionQueries,
  ) {}

  async partitions(name: string, page: FilteredPageOptions): Promise<PartitionState[]> {
    const { projections } = this;
    const definition = await projections.definition(name);
    const isPartitioned = definition !== undefined && definition.partitioning !== "none";
    if (isPartitioned && !definition.outputsState) {
      const reason = "A server lists partitions only for a projection that calls outputState()";
      throw errorWithAdvice("unsupported", `${reason}.`, [{ action: { kind: "look-up-partition", projection: name } }]);
    }
    const hasRoot = !isPartitioned || definition.hasSharedState;
    const keys = [...(hasRoot ? [""] : []), ...(isPartitioned ? await this.readRecordedNames(name, "partitions") : [])];
    const readPartition = async (partition: string): Promise<PartitionState> => {
      const [state, result] = await Promise.all([
        projections.state(name, partition),
        projections.result(name, partition),
      ]);
      return { partition, state, result };
    };
    const partitions = await mapConcurrently(pageOfNames(keys, page), readPartition, MAX_CONCURRENT_READS);
    return partitions.filter(({ partition, state }) => partition !== "" || state !== undefined);
  }

  async emitted(name: string, page: PageOptions): Promise<EmittedStream[]> {
    const [config, definition] = await Promise.all([this.projections.config(name), this.projections.definition(name)]);
    if (config.emitEnabled && !config.trackEmittedStreams) {
      const reason = "A server lists emitted streams only while trackEmittedStreams is on";
      throw new EstuiError("unsupported", `${reason}. Turn it on, and reset the projection.`);
    }
    const tracked = config.trackEmittedStreams ? await this.readRecordedNames(name, "emittedstreams") : [];
    const results = definition?.outputsState ? [resultStreamOf(name, definition)] : [];
    const names = pageOfNames([...new Set([...results, ...tracked])].sort(), page);
    const rows = await mapConcurrently(names, (stream) =>
      describeEmittedStream(this.streams, stream, !results.includes(stream)),
    );
    return rows.filter((row) => row.tracked || row.events > 0);
  }

  private async readRecordedNames(name: string, suffix: string): Promise<string[]> {
    const stream = projectionStream(name, suffix);
    const key = `${(await this.projections.status(name)).epoch}@${stream}`;
    if (this.cache?.key !== key)
      this.cache = { key, list: new NameList(this.streams, stream, (event) => textOf(event.data)) };
    return this.cache.list.readSorted(true);
  }
}
