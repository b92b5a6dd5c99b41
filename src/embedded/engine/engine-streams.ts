import { createHash } from "node:crypto";
import { hasCode } from "../../model/errors.ts";
import { formatUuid, type RecordedEvent } from "../../model/streams/events.ts";
import { PROJECTIONS_PREFIX, projectionStream } from "../../model/streams/stream-names.ts";
import type {
  EventPage,
  ListedFields,
  ListStreamsOptions,
  ReadOptions,
  StreamInfo,
  StreamSummary,
} from "../../model/streams/streams.ts";
import { StoreStreams } from "../store/store-streams.ts";
import { headOf } from "../store/stream-rows.ts";
import { createCheckpointEvent } from "./bookkeeping-streams.ts";
import { findStreamOwner } from "./emitted-rows.ts";
import { findCheckpointedPartition } from "./partition-rows.ts";
import { listProjectionRows } from "./projection-rows.ts";

const CHECKPOINT_SUFFIX = "-checkpoint";

/**
 * Extends the store's streams with what only the engine knows: the projection that owns each stream, and the checkpoint
 * streams of partitions.
 */
export class EngineStreams extends StoreStreams {
  override async list(options: ListStreamsOptions): Promise<(StreamSummary & ListedFields)[]> {
    const listed = await super.list(options);
    return this.db.snapshot(() =>
      listed.map((summary) => ({ ...summary, owner: findStreamOwner(this.db, summary.stream) })),
    );
  }

  override async info(name: string): Promise<StreamInfo> {
    const info = await super.info(name);
    return { ...info, owner: this.db.snapshot(() => findStreamOwner(this.db, name)) };
  }

  override async read(name: string, options: ReadOptions): Promise<EventPage> {
    try {
      return await super.read(name, options);
    } catch (error) {
      const event = hasCode(error, "stream-not-found") && this.db.snapshot(() => this.findPartitionCheckpoint(name));
      if (!event) throw error;
      const distanceFromStart = (event.revision - (options.from ?? event.revision)) * (options.backwards ? -1 : 1);
      const isInRange =
        options.count > 0 &&
        (options.exclusive && options.from !== undefined ? distanceFromStart > 0 : distanceFromStart >= 0);
      return { events: isInRange ? [{ event }] : [], atEnd: true };
    }
  }

  /**
   * Builds the latest event of a partition's checkpoint stream from the partition's row. A server writes such an event
   * for each partition at each checkpoint, but this store does not.
   */
  private findPartitionCheckpoint(stream: string): RecordedEvent | undefined {
    if (!stream.startsWith(PROJECTIONS_PREFIX) || !stream.endsWith(CHECKPOINT_SUFFIX)) return undefined;
    for (const row of listProjectionRows(this.db)) {
      const prefix = projectionStream(row.name, "");
      const key = stream.startsWith(prefix) ? stream.slice(prefix.length, -CHECKPOINT_SUFFIX.length) : "";
      const partition = key === "" ? undefined : findCheckpointedPartition(this.db, row.id, key);
      if (!partition) continue;
      const revision = partition.checkpoints - 1;
      const digest = createHash("md5").update(`${row.id}:${row.settings.epoch}:${revision}@${stream}`).digest("hex");
      return {
        ...createCheckpointEvent("$Checkpoint", row, partition),
        stream,
        revision,
        position: headOf(this.db),
        id: formatUuid(digest),
        created: row.progress.checkpointTime ?? 0,
      };
    }
    return undefined;
  }
}
