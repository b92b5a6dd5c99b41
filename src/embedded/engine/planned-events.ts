import { membersOf } from "../../model/json.ts";
import {
  inputsOf,
  type ProjectionDefinition,
  resultStreamOf,
  type Tag,
  tagMembers,
} from "../../model/projections/definition.ts";
import { type FeedItem, unpack } from "../../model/projections/feed.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { LINK_TYPE } from "../../model/streams/events.ts";
import { projectionStream } from "../../model/streams/stream-names.ts";
import type { Output } from "../../runtime/protocol.ts";
import { versionMember } from "./own-streams.ts";
import type { Mark, ProjectionRow } from "./projection-rows.ts";

/** An item of the input, or a part of what a one-time projection writes at its end. */
export type Cause = Pick<FeedItem, "input" | "cursor" | "packed">;

/** No stream has this name, so no input has. */
const END_OF_RUN = "";

interface Draft {
  /** `emit` is the projection's own call; a `record` is the engine's, in a stream that nobody has to own. */
  role: "emit" | "result" | "record";
  stream: string;
  type: string;
  isJson: boolean;
  /** For a link to the last event of a stream, that stream: its revision is known only when it is written. */
  data: string | { lastOf: string };
  metadata?: string;
}

export interface PlannedEvent extends Draft {
  metadata: string;
  cause: Cause;
  /** Its place among the events of its cause, and how many those are. */
  ordinal: number;
  siblings: number;
  /** On the first event to be written for a cause: all that are to be written for it, in whichever batch. */
  group: PlannedEvent[] | undefined;
}

const ENGINE_KEYS = ["$v", "$s", "$c", "$p", "$causedBy"];

function lineageOf(cause: Cause): { causedBy: string; correlationId?: unknown } {
  const event = unpack(cause);
  if (!event) return { causedBy: "" };
  const { 3: id, 7: text } = event;
  const correlationId = text.includes("$correlationId") ? membersOf(text).$correlationId : undefined;
  return { causedBy: `,"$causedBy":"${id}"`, correlationId };
}

function ownMembers(metadata: string | undefined, correlationId: unknown): string {
  if (metadata === undefined && correlationId === undefined) return "";
  const members = { $correlationId: correlationId, ...membersOf(metadata ?? "") } as Record<string, unknown>;
  for (const key of ENGINE_KEYS) delete members[key];
  const text = JSON.stringify(members).slice(1, -1);
  return text && `,${text}`;
}

/** Turns a projection's outputs into the events to write, less those that an earlier run wrote. */
export class EventPlanner {
  private readonly inputs;
  private readonly resultStream: string;

  constructor(
    private readonly row: ProjectionRow,
    private readonly definition: ProjectionDefinition,
    private readonly written: Mark,
  ) {
    this.inputs = inputsOf(definition);
    this.resultStream = resultStreamOf(row.name, definition);
  }

  /** `tag` is the position just after the cause. */
  outputs(cause: Cause, tag: Tag, outputs: Output[]): PlannedEvent[] {
    const drafts: Draft[] = [];
    for (const output of outputs) drafts.push(...this.draftsOf(output));
    return this.plan(cause, tag, drafts);
  }

  /** The result of the `index`th partition of a projection that has come to its end. */
  finalResult(index: number, tag: Tag, { partition, result }: PartitionState): PlannedEvent[] {
    return result === undefined
      ? []
      : this.outputs({ input: END_OF_RUN, cursor: index }, tag, [{ kind: "result", partition, result }]);
  }

  endOfResults(index: number, tag: Tag): PlannedEvent[] {
    const draft: Draft = { role: "result", stream: this.resultStream, type: "$Eof", isJson: true, data: "" };
    return this.plan({ input: END_OF_RUN, cursor: index }, tag, [draft]);
  }

  private plan(cause: Cause, tag: Tag, drafts: Draft[]): PlannedEvent[] {
    const [cursor, ordinal] = this.written.get(cause.input) ?? [0, 0];
    if (cause.cursor < cursor) return [];
    const { causedBy, correlationId } = lineageOf(cause);
    const engineMembers = `${versionMember(this.row)},${tagMembers(this.inputs, tag)}${causedBy}`;
    const planned = drafts.map(({ role, stream, type, isJson, data, metadata: own }, index): PlannedEvent => {
      const metadata = `{${engineMembers}${ownMembers(own, correlationId)}}`;
      return {
        role,
        stream,
        type,
        isJson,
        data,
        metadata,
        cause,
        ordinal: index,
        siblings: drafts.length,
        group: undefined,
      };
    });
    const unwritten = cause.cursor === cursor ? planned.slice(ordinal) : planned;
    if (unwritten[0]) unwritten[0].group = unwritten;
    return unwritten;
  }

  private draftsOf(output: Output): Draft[] {
    if (output.kind === "emit") {
      const { stream, type, isJson, data, metadata } = output;
      return [{ role: "emit", stream, type, isJson, data, metadata }];
    }
    const { name } = this.row;
    const { partition } = output;
    if (output.kind === "partition") {
      const stream = projectionStream(name, "partitions");
      return [{ role: "record", stream, type: "$partition", isJson: false, data: partition }];
    }
    const type = output.result === undefined ? "ResultRemoved" : "Result";
    const result: Draft = { role: "result", stream: this.resultStream, type, isJson: true, data: output.result ?? "" };
    if (partition === "") return [result];
    const stream = resultStreamOf(name, this.definition, partition);
    return [
      { ...result, stream },
      { ...result, type: LINK_TYPE, isJson: false, data: { lastOf: stream } },
    ];
  }
}
