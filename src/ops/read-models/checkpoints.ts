// Stores the checkpoints of read models as events in system streams, and lists the read models that have one.

import { EstuiError, hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { recordOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { bytesOf, textOf } from "../../model/text/text.ts";
import { findStream } from "../streams/find-stream.ts";
import { isUserEvent } from "./sources.ts";

/**
 * This stream has an event for each read model that has saved a checkpoint, because a server cannot list system
 * streams.
 */
const READ_MODELS_STREAM = "$read-models";
const MAX_LISTED = 1_000;

const checkpointStreamOf = (name: string): string => `$read-model-${name}`;

interface ReadModelCheckpoint {
  /** The stream that the read model reads. Absent if its source is not a stream. */
  source?: string;
  cursor: number;
  time: number;
}

export interface ReadModelStatus extends ReadModelCheckpoint {
  name: string;
  /** The number of source events after the checkpoint, or null if that cannot be determined. */
  lag: number | null;
}

async function readLatest(streams: Streams, stream: string, count: number): Promise<{ text: string; time: number }[]> {
  try {
    const { events } = await streams.read(stream, { backwards: true, count });
    return events.map(recordOf).map(({ data, created }) => ({ text: textOf(data), time: created }));
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return [];
    throw error;
  }
}

async function readCheckpoint(streams: Streams, name: string): Promise<ReadModelCheckpoint | undefined> {
  const [last] = await readLatest(streams, checkpointStreamOf(name), 1);
  const { source, cursor } = membersOf(last?.text ?? "");
  return last && typeof cursor === "number"
    ? { source: typeof source === "string" ? source : undefined, cursor, time: last.time }
    : undefined;
}

/** Loads and saves the checkpoint of one read model. */
export class CheckpointKeeper {
  private isRegistered = false;

  constructor(
    private readonly streams: Streams,
    private readonly name: string,
    private readonly source: string | undefined,
  ) {}

  async load(): Promise<number | undefined> {
    const checkpoint = await readCheckpoint(this.streams, this.name);
    this.isRegistered = checkpoint !== undefined;
    if (!checkpoint || checkpoint.source === this.source) return checkpoint?.cursor;
    const problem = `The checkpoint of "${this.name}" is for another source`;
    throw new EstuiError(
      "wrong-state",
      `${problem}. Rename the model, or delete the stream ${checkpointStreamOf(this.name)}.`,
    );
  }

  async save(cursor: number): Promise<void> {
    const { streams, name, source } = this;
    if (!this.isRegistered) {
      await streams.append(READ_MODELS_STREAM, [{ type: "$ReadModelRegistered", isJson: false, data: bytesOf(name) }]);
      await streams.setMetadata(checkpointStreamOf(name), '{"$maxCount":1}');
      this.isRegistered = true;
    }
    await streams.append(checkpointStreamOf(name), [
      { type: "$ReadModelCheckpoint", isJson: true, data: bytesOf(JSON.stringify({ source, cursor })) },
    ]);
  }
}

/**
 * Measures the lag of a read model over `$all`. Only user events are counted, because the model's own checkpoint event
 * always follows its position. Beyond one page, the lag is estimated from the size of the log.
 */
async function measureLagInAll(streams: Streams, cursor: number): Promise<number | null> {
  const { events, atEnd } = await streams.read(ALL, { from: cursor, exclusive: true, count: 200 });
  if (atEnd) return events.filter(isUserEvent).length;
  const { events: total } = await streams.info(ALL);
  return total === null ? null : total - cursor;
}

async function measureLag(streams: Streams, { source, cursor }: ReadModelCheckpoint): Promise<number | null> {
  if (source === undefined) return null;
  if (source === ALL) return measureLagInAll(streams, cursor);
  const found = await findStream(streams, source);
  return typeof found === "string" ? 0 : Math.max(0, found.revision - cursor);
}

/** Lists the read models that have a checkpoint, sorted by name. One whose checkpoint stream was deleted is omitted. */
export async function listReadModels(streams: Streams): Promise<ReadModelStatus[]> {
  const names = [
    ...new Set((await readLatest(streams, READ_MODELS_STREAM, MAX_LISTED)).map(({ text }) => text)),
  ].sort();
  const statuses = names.map(async (name) => {
    const checkpoint = await readCheckpoint(streams, name);
    return checkpoint ? [{ name, ...checkpoint, lag: await measureLag(streams, checkpoint) }] : [];
  });
  return (await Promise.all(statuses)).flat();
}
