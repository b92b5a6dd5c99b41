// Reads the checkpoint and the saved states of a projection on engine V2. Only admins may read their streams.

import { hasCode } from "../errors.ts";
import { membersOf } from "../json.ts";
import { type RecordedEvent, recordOf } from "../streams/events.ts";
import { ALL, CATEGORY_PREFIX, projectionStream } from "../streams/stream-names.ts";
import type { ReadOptions, Streams } from "../streams/streams.ts";
import { textOf } from "../text/text.ts";
import { type CheckpointTag, inputsOf, type ProjectionDefinition } from "./definition.ts";
import type { PartitionState } from "./projections.ts";

export const V2_CHECKPOINT_TYPE = "$ProjectionCheckpoint.V2";
export const V2_STATE_TYPE = "$ProjectionState.V2";

/** A checkpoint is usually among the newest events, so a page of them is tried before a binary search. */
const NEWEST_PAGE_SIZE = 200;

type Reader = Pick<Streams, "read">;

export interface V2Checkpoint {
  /** The position in `$all` of the last event that the checkpoint covers. */
  position: number;
  /** The event that holds the checkpoint. */
  record: RecordedEvent;
}

/** Reads a page of records. A missing or deleted stream has none. */
export async function readRecords(streams: Reader, stream: string, options: ReadOptions): Promise<RecordedEvent[]> {
  try {
    return (await streams.read(stream, options)).events.map(recordOf);
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return [];
    throw error;
  }
}

export async function readV2Checkpoint(streams: Reader, name: string): Promise<V2Checkpoint | undefined> {
  const [record] = await readRecords(streams, projectionStream(name, "checkpoint"), { backwards: true, count: 1 });
  if (record?.type !== V2_CHECKPOINT_TYPE) return undefined;
  const { commitPosition } = membersOf(textOf(record.data));
  return typeof commitPosition === "number" ? { position: commitPosition, record } : undefined;
}

export function v2StateStream(name: string, partition: string): string {
  return partition === "" ? projectionStream(name, "state") : projectionStream(name, partition, "state");
}

/** Reads a partition's state as of the last checkpoint. */
export async function readV2State(streams: Reader, name: string, partition: string): Promise<PartitionState> {
  const [record] = await readRecords(streams, v2StateStream(name, partition), { backwards: true, count: 1 });
  return { partition, state: record && textOf(record.data) };
}

/** Returns the last revision of a stream that `isCovered` accepts, or -1. It must accept every earlier one too. */
async function findLastCovered(
  streams: Reader,
  stream: string,
  isCovered: (record: RecordedEvent) => boolean,
): Promise<number> {
  const newest = await readRecords(streams, stream, { backwards: true, count: NEWEST_PAGE_SIZE });
  const found = newest.find(isCovered);
  if (found) return found.revision;
  let covered = -1;
  for (let uncovered = newest.at(-1)?.revision ?? 0; uncovered - covered > 1; ) {
    const middle = Math.floor((covered + uncovered) / 2);
    const [record] = await readRecords(streams, stream, { from: middle, backwards: true, count: 1 });
    if (!record || isCovered(record)) covered = middle;
    else uncovered = middle;
  }
  return covered;
}

/**
 * Converts a position in `$all`, from which V2 reads every input, to a cursor in each input stream. A link in a category
 * stream is written later than its event, and has the event's position in its metadata.
 */
export async function tagAtPosition(
  streams: Reader,
  definition: ProjectionDefinition,
  position: number,
): Promise<CheckpointTag> {
  if (definition.allStreams) return new Map([[ALL, position]]);
  const cursors = inputsOf(definition).map(async ({ stream }): Promise<[string, number]> => {
    const isCategory = definition.categories.some((category) => CATEGORY_PREFIX + category === stream);
    const isCovered = (record: RecordedEvent): boolean =>
      Number((isCategory && membersOf(textOf(record.metadata)).$c) || record.position) <= position;
    return [stream, await findLastCovered(streams, stream, isCovered)];
  });
  return new Map(await Promise.all(cursors));
}
