import { EstuiError, hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { recordOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { bytesOf, textOf } from "../../model/text/text.ts";
import { findStream } from "../streams/find-stream.ts";
import { isUsersEvent } from "./sources.ts";

/** One event for each model that has kept a checkpoint, since a server cannot list system streams. */
const REGISTER = "$read-models";
const MOST_LISTED = 1_000;

const streamOf = (name: string): string => `$read-model-${name}`;

interface Checkpoint {
  /** Absent for a source that is not a stream. */
  source?: string;
  cursor: number;
  time: number;
}

export interface ReadModelStatus extends Checkpoint {
  name: string;
  /** Events of its source past its checkpoint; null where that cannot be known. */
  lag: number | null;
}

async function latest(streams: Streams, stream: string, count: number): Promise<{ text: string; time: number }[]> {
  try {
    const { events } = await streams.read(stream, { backwards: true, count });
    return events.map(recordOf).map(({ data, created }) => ({ text: textOf(data), time: created }));
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return [];
    throw error;
  }
}

async function checkpointOf(streams: Streams, name: string): Promise<Checkpoint | undefined> {
  const [last] = await latest(streams, streamOf(name), 1);
  const { source, cursor } = membersOf(last?.text ?? "");
  return last && typeof cursor === "number"
    ? { source: typeof source === "string" ? source : undefined, cursor, time: last.time }
    : undefined;
}

/** Where one read model has got to, kept in a store. */
export class CheckpointKeeper {
  private isRegistered = false;

  constructor(
    private readonly streams: Streams,
    private readonly name: string,
    private readonly source: string | undefined,
  ) {}

  async load(): Promise<number | undefined> {
    const checkpoint = await checkpointOf(this.streams, this.name);
    this.isRegistered = checkpoint !== undefined;
    if (!checkpoint || checkpoint.source === this.source) return checkpoint?.cursor;
    const problem = `The checkpoint of "${this.name}" is for another source`;
    throw new EstuiError("wrong-state", `${problem}. Rename the model, or delete the stream ${streamOf(this.name)}.`);
  }

  async save(cursor: number): Promise<void> {
    const { streams, name, source } = this;
    if (!this.isRegistered) {
      await streams.append(REGISTER, [{ type: "$ReadModelRegistered", isJson: false, data: bytesOf(name) }]);
      await streams.setMetadata(streamOf(name), '{"$maxCount":1}');
      this.isRegistered = true;
    }
    await streams.append(streamOf(name), [
      { type: "$ReadModelCheckpoint", isJson: true, data: bytesOf(JSON.stringify({ source, cursor })) },
    ]);
  }
}

/** In `$all` only users' events are lag, as its own checkpoint always lies after a model. They are counted up to a page. */
async function lagInLog(streams: Streams, cursor: number): Promise<number | null> {
  const { events, atEnd } = await streams.read(ALL, { from: cursor, exclusive: true, count: 200 });
  if (atEnd) return events.filter(isUsersEvent).length;
  const { events: total } = await streams.info(ALL);
  return total === null ? null : total - cursor;
}

async function lagOf(streams: Streams, { source, cursor }: Checkpoint): Promise<number | null> {
  if (source === undefined) return null;
  if (source === ALL) return lagInLog(streams, cursor);
  const found = await findStream(streams, source);
  return typeof found === "string" ? 0 : Math.max(0, found.revision - cursor);
}

/** Those that keep a checkpoint, by name. One whose checkpoint stream has been deleted is left out. */
export async function listReadModels(streams: Streams): Promise<ReadModelStatus[]> {
  const names = [...new Set((await latest(streams, REGISTER, MOST_LISTED)).map(({ text }) => text))].sort();
  const statuses = names.map(async (name) => {
    const checkpoint = await checkpointOf(streams, name);
    return checkpoint ? [{ name, ...checkpoint, lag: await lagOf(streams, checkpoint) }] : [];
  });
  return (await Promise.all(statuses)).flat();
}
