import { createHash } from "node:crypto";
import { hasCode } from "../../model/errors.ts";
import { dashed, type RecordedEvent } from "../../model/streams/events.ts";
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
import { ownerOf } from "./emitted-rows.ts";
import { checkpointEvent } from "./own-streams.ts";
import { checkpointedPartition } from "./partition-rows.ts";
import { projectionRows } from "./projection-rows.ts";

const CHECKPOINT_SUFFIX = "-checkpoint";

/** The store's streams, with what only the engine knows of them. */
export class EngineStreams extends StoreStreams {
  override async list(options: ListStreamsOptions): Promise<(StreamSummary & ListedFields)[]> {
    const listed = await super.list(options);
    return this.db.snapshot(() => listed.map((summary) => ({ ...summary, owner: ownerOf(this.db, summary.stream) })));
  }

  override async info(name: string): Promise<StreamInfo> {
    const info = await super.info(name);
    return { ...info, owner: this.db.snapshot(() => ownerOf(this.db, name)) };
  }

  override async read(name: string, options: ReadOptions): Promise<EventPage> {
    try {
      return await super.read(name, options);
    } catch (error) {
      const event = hasCode(error, "stream-not-found") && this.db.snapshot(() => this.partitionCheckpoint(name));
      if (!event) throw error;
      const ahead = (event.revision - (options.from ?? event.revision)) * (options.backwards ? -1 : 1);
      const isWanted = options.count > 0 && (options.exclusive && options.from !== undefined ? ahead > 0 : ahead >= 0);
      return { events: isWanted ? [{ event }] : [], atEnd: true };
    }
  }

  /** A server writes an event for each partition at each checkpoint. Here the latest is made from its row. */
  private partitionCheckpoint(stream: string): RecordedEvent | undefined {
    if (!stream.startsWith(PROJECTIONS_PREFIX) || !stream.endsWith(CHECKPOINT_SUFFIX)) return undefined;
    for (const row of projectionRows(this.db)) {
      const prefix = projectionStream(row.name, "");
      const key = stream.startsWith(prefix) ? stream.slice(prefix.length, -CHECKPOINT_SUFFIX.length) : "";
      const partition = key === "" ? undefined : checkpointedPartition(this.db, row.id, key);
      if (!partition) continue;
      const revision = partition.checkpoints - 1;
      const digest = createHash("md5").update(`${row.id}:${row.settings.epoch}:${revision}@${stream}`).digest("hex");
      return {
        ...checkpointEvent("$Checkpoint", row, partition),
        stream,
        revision,
        position: headOf(this.db),
        id: dashed(digest),
        created: row.progress.checkpointTime ?? 0,
      };
    }
    return undefined;
  }
}
