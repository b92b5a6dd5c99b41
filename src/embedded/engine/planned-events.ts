import { membersOf } from "../../model/json.ts";
import {
  type CheckpointTag,
  formatTagJsonMembers,
  inputsOf,
  type ProjectionDefinition,
  resultStreamOf,
} from "../../model/projections/definition.ts";
import { type FeedItem, unpack } from "../../model/projections/feed.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { LINK_TYPE } from "../../model/streams/events.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import type { Output } from "../../runtime/protocol.ts";
import { formatVersionMember } from "./bookkeeping-streams.ts";
import type { LastEmittedPosition, ProjectionRow } from "./projection-rows.ts";

/** What caused an output event: an input item, or one step of writing a one-time projection's final results. */
export type OutputCause = Pick<FeedItem, "input" | "cursor" | "packed">;

/** The `input` of the causes of final results. No stream has an empty name, so it cannot clash with a real input. */
const FINAL_RESULTS_INPUT = "";

/** An output event before the engine's metadata and its cause are added. */
interface EventDraft {
  /**
   * `emit` comes from the projection's own call, and `result` from its state. `bookkeeping` is written by the engine to
   * a stream whose ownership is not checked.
   */
  role: "emit" | "result" | "bookkeeping";
  stream: string;
  type: string;
  isJson: boolean;
  /** The body. `lastOf` stands for a link to that stream's last event, whose revision is not known until the write. */
  data: string | { lastOf: string };
  metadata?: string;
}

/** An output event that is ready for `BatchWriter`. */
export interface PlannedEvent extends EventDraft {
  metadata: string;
  cause: OutputCause;
  /** The index of this event among the outputs of its cause. */
  ordinal: number;
  /** The total number of outputs of its cause. */
  outputCount: number;
  /** Set only on the first unwritten output of a cause: all its unwritten outputs, which may span several batches. */
  unwrittenOutputs: PlannedEvent[] | undefined;
}

const ENGINE_METADATA_KEYS = ["$v", "$s", "$c", "$p", "$causedBy"];

function lineageOf(cause: OutputCause): { causedBy: string; correlationId?: unknown } {
  const event = unpack(cause);
  if (!event) return { causedBy: "" };
  const { 3: id, 7: text } = event;
  const correlationId = text.includes("$correlationId") ? membersOf(text).$correlationId : undefined;
  return { causedBy: `,"$causedBy":"${id}"`, correlationId };
}

/**
 * Returns the projection's own metadata and the inherited correlation id as JSON members, each preceded by a comma.
 * Keys that the engine sets are removed.
 */
function formatUserMembers(metadata: string | undefined, correlationId: unknown): string {
  if (metadata === undefined && correlationId === undefined) return "";
  const members = { $correlationId: correlationId, ...membersOf(metadata ?? "") } as Record<string, unknown>;
  for (const key of ENGINE_METADATA_KEYS) delete members[key];
  const text = JSON.stringify(members).slice(1, -1);
  return text && `,${text}`;
}

/**
 * Turns a projection's outputs into the events to write. It leaves out those up to the last emitted position, which an
 * earlier runner has already written.
 */
export class EventPlanner {
  private readonly inputs;
  private readonly resultStream: string;

  constructor(
    private readonly row: ProjectionRow,
    private readonly definition: ProjectionDefinition,
    private readonly lastEmitted: LastEmittedPosition,
  ) {
    this.inputs = inputsOf(definition);
    this.resultStream = resultStreamOf(row.name, definition);
  }

  /** Plans the events for the outputs of one cause. `tag` is the position just after that cause. */
  planOutputs(cause: OutputCause, tag: CheckpointTag, outputs: Output[]): PlannedEvent[] {
    const drafts: EventDraft[] = [];
    for (const output of outputs) drafts.push(...this.toDrafts(output));
    return this.plan(cause, tag, drafts);
  }

  /** Plans the final result of a one-time projection's partition. `index` is the partition's number in key order. */
  planFinalResult(index: number, tag: CheckpointTag, { partition, result }: PartitionState): PlannedEvent[] {
    return result === undefined
      ? []
      : this.planOutputs({ input: FINAL_RESULTS_INPUT, cursor: index }, tag, [{ kind: "result", partition, result }]);
  }

  planEndOfResults(index: number, tag: CheckpointTag): PlannedEvent[] {
    const draft: EventDraft = { role: "result", stream: this.resultStream, type: "$Eof", isJson: true, data: "" };
    return this.plan({ input: FINAL_RESULTS_INPUT, cursor: index }, tag, [draft]);
  }

  private plan(cause: OutputCause, tag: CheckpointTag, drafts: EventDraft[]): PlannedEvent[] {
    const [cursor, ordinal] = this.lastEmitted.get(cause.input) ?? [0, 0];
    if (cause.cursor < cursor) return [];
    const { causedBy, correlationId } = lineageOf(cause);
    const engineMembers = `${formatVersionMember(this.row)},${formatTagJsonMembers(this.inputs, tag)}${causedBy}`;
    const planned = drafts.map(({ role, stream, type, isJson, data, metadata: userMetadata }, index): PlannedEvent => {
      const metadata = `{${engineMembers}${formatUserMembers(userMetadata, correlationId)}}`;
      return {
        role,
        stream,
        type,
        isJson,
        data,
        metadata,
        cause,
        ordinal: index,
        outputCount: drafts.length,
        unwrittenOutputs: undefined,
      };
    });
    const unwritten = cause.cursor === cursor ? planned.slice(ordinal) : planned;
    if (unwritten[0]) unwritten[0].unwrittenOutputs = unwritten;
    return unwritten;
  }

  private toDrafts(output: Output): EventDraft[] {
    if (output.kind === "emit") {
      const { stream, type, isJson, data, metadata } = output;
      return [{ role: "emit", stream, type, isJson, data, metadata }];
    }
    const { name } = this.row;
    const { partition } = output;
    if (output.kind === "partition") {
      const stream = projectionStream(name, "partitions");
      return [{ role: "bookkeeping", stream, type: "$partition", isJson: false, data: partition }];
    }
    const type = output.result === undefined ? "ResultRemoved" : "Result";
    const result: EventDraft = {
      role: "result",
      stream: this.resultStream,
      type,
      isJson: true,
      data: output.result ?? "",
    };
    if (partition === "") return [result];
    const stream = resultStreamOf(name, this.definition, partition);
    return [
      { ...result, stream },
      { ...result, type: LINK_TYPE, isJson: false, data: { lastOf: stream } },
    ];
  }
}
