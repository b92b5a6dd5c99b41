import type { Backend } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import { membersOf, tryParseJson } from "../../model/json.ts";
import {
  type CheckpointTag,
  cursorIn,
  inputsOf,
  type ProjectionDefinition,
  parseTag,
  tagOfMembers,
} from "../../model/projections/definition.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { readV2Checkpoint, readV2State, tagAtPosition } from "../../model/projections/v2-checkpoint.ts";
import { recordOf } from "../../model/streams/events.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";

/** The position at which stepping starts, and the state of each partition there. */
export interface ReplayOrigin {
  tag: CheckpointTag;
  partition(key: string): PartitionState | Promise<PartitionState>;
}

export const BEGINNING: ReplayOrigin = { tag: new Map(), partition: (partition) => ({ partition }) };

interface PartitionCheckpoint extends PartitionState {
  tag: CheckpointTag;
  /** The projection's id and epoch. */
  idAndEpoch: string;
}

async function readLastCheckpoint(
  streams: Streams,
  stream: string,
  partition: string,
): Promise<PartitionCheckpoint | undefined> {
  try {
    const [read] = (await streams.read(stream, { backwards: true, count: 1 })).events;
    if (!read) return undefined;
    const metadata = membersOf(textOf(recordOf(read).metadata));
    const body = tryParseJson(textOf(recordOf(read).data));
    // A state contains only JavaScript numbers, so parsing it loses no precision.
    const [state, result] = (Array.isArray(body) ? body : [body]).map((value) =>
      value === null ? undefined : JSON.stringify(value),
    );
    const idAndEpoch = String(metadata.$v).split(":").slice(0, 2).join(":");
    // A root that has no state yet is written as an empty object with no result.
    const isEmpty = partition === "" && state === "{}" && result === undefined;
    return { partition, state: isEmpty ? undefined : state, result, tag: tagOfMembers(metadata), idAndEpoch };
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return undefined;
    throw error;
  }
}

async function readV2Origin(streams: Streams, name: string, definition: ProjectionDefinition): Promise<ReplayOrigin> {
  const checkpoint = await readV2Checkpoint(streams, name);
  return {
    tag: checkpoint ? await tagAtPosition(streams, definition, checkpoint.position) : BEGINNING.tag,
    partition: (key) => readV2State(streams, name, key),
  };
}

/**
 * Reads the origin from a projection's checkpoint streams, which both backends have. Each partition is read when an
 * event first needs it.
 */
export async function readCheckpointOrigin(
  { streams, projections }: Pick<Backend, "streams" | "projections">,
  name: string,
  warn: (text: string) => void,
): Promise<ReplayOrigin> {
  const [status, definition] = await Promise.all([projections.status(name), projections.definition(name)]);
  if (status.v2 && definition) return readV2Origin(streams, name, definition);
  const inputs = definition ? inputsOf(definition) : [];
  const reportedTag = parseTag(inputs, status.lastCheckpoint) ?? new Map();
  const root = await readLastCheckpoint(streams, projectionStream(name, "checkpoint"), "");
  const isAtBeginning = inputs.every(({ stream }) => cursorIn(reportedTag, stream) === cursorIn(BEGINNING.tag, stream));
  // The stream may hold checkpoints from before a reset, or of an earlier projection of that name.
  if (!root?.idAndEpoch.endsWith(`:${status.epoch}`) || (isAtBeginning && status.version === 0))
    return { ...BEGINNING, tag: reportedTag };
  const loaded = new Map<string, Promise<PartitionState>>([["", Promise.resolve(root)]]);
  const load = async (key: string): Promise<PartitionState> => {
    const found = await readLastCheckpoint(streams, projectionStream(name, key, "checkpoint"), key);
    if (found?.idAndEpoch !== root.idAndEpoch) return { partition: key };
    if (inputs.some(({ stream }) => cursorIn(found.tag, stream) > cursorIn(root.tag, stream))) {
      warn(
        "The projection has written a newer checkpoint, so some partitions may start with later state. Stop it for an exact start.",
      );
    }
    return found;
  };
  return {
    tag: root.tag,
    partition(key) {
      if (!loaded.has(key)) loaded.set(key, load(key));
      return loaded.get(key) as Promise<PartitionState>;
    },
  };
}
