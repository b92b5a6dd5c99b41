import { OneAtATime } from "../../../model/async/one-at-a-time.ts";
import { EstuiError } from "../../../model/errors.ts";
import { readRecords, V2_CHECKPOINT_TYPE, V2_STATE_TYPE } from "../../../model/projections/v2-checkpoint.ts";
import { type RecordedEvent, recordOf } from "../../../model/streams/events.ts";
import { ALL, projectionStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { formatCount } from "../../../model/text/quantities.ts";

/** Each checkpoint may come with thousands of states and emits, all of which have to be read. */
const MAX_CHECKPOINTS = 250;
const PAGE_SIZE = 500;
/** The events of one write get their times within this long. It ends the search after a checkpoint without states. */
const MAX_WRITE_MS = 5_000;

/**
 * Collects the partitions and the emitted streams of a V2 projection. Nothing lists them, but V2 writes a checkpoint,
 * its emits and the changed states in that order and in one write, so they follow each checkpoint in `$all`.
 */
export class V2Outputs {
  readonly partitions = new Set<string>();
  readonly emitted = new Set<string>();
  private nextRevision = 0;
  private readonly queue = new OneAtATime();

  constructor(
    private readonly streams: Pick<Streams, "read">,
    private readonly name: string,
  ) {}

  /** Reads what the checkpoints since the last call have written. */
  update(): Promise<void> {
    return this.queue.run(async () => {
      const options = { from: this.nextRevision, count: MAX_CHECKPOINTS + 1 };
      const checkpoints = await readRecords(this.streams, projectionStream(this.name, "checkpoint"), options);
      if (checkpoints.length > MAX_CHECKPOINTS) {
        const cause = `"${this.name}" has over ${formatCount(MAX_CHECKPOINTS)} checkpoints, and on engine V2 its output can be listed only by reading all of it`;
        throw new EstuiError("unsupported", `${cause}. Ask for a partition or a stream by its name.`);
      }
      for (const checkpoint of checkpoints) {
        if (checkpoint.type === V2_CHECKPOINT_TYPE) await this.readWrite(checkpoint);
        this.nextRevision = checkpoint.revision + 1;
      }
    });
  }

  private partitionOf({ stream, type }: RecordedEvent): string | undefined {
    const prefix = projectionStream(this.name, "");
    if (type !== V2_STATE_TYPE || !stream.startsWith(prefix)) return undefined;
    return stream.slice(prefix.length).replace(/(^|-)state$/, "");
  }

  private async readWrite(checkpoint: RecordedEvent): Promise<void> {
    // Streams count as emitted only once a state follows them. Otherwise they are from other writers.
    const candidates = new Set<string>();
    let hasState = false;
    for (let from = checkpoint.position, atEnd = false; !atEnd; ) {
      const page = await this.streams.read(ALL, { from, exclusive: true, count: PAGE_SIZE });
      for (const record of page.events.map(recordOf)) {
        const partition = this.partitionOf(record);
        if (partition !== undefined) {
          if (!hasState) for (const stream of candidates) this.emitted.add(stream);
          hasState = true;
          this.partitions.add(partition);
        } else if (hasState || record.type === V2_CHECKPOINT_TYPE || record.created > checkpoint.created + MAX_WRITE_MS)
          return;
        else candidates.add(record.stream);
        from = record.position;
      }
      atEnd = page.atEnd;
    }
  }
}
