import type { AppendReq, BatchAppendReq } from "@eventstore/db-client/generated/streams_pb.js";
import { checkSize, LIMITS } from "../../model/limits.ts";
import { checkEvent, type ExpectedRevision, type NewEvent, sizeOf } from "../../model/streams/events.ts";
import type { AppendResult } from "../../model/streams/streams.ts";
import { newEventOf } from "../../wire/events.ts";
import { numberOf, streamOf } from "../../wire/scalars.ts";
import type { CallContext } from "./call.ts";

type WriteOptions = Pick<AppendReq.Options, "hasAny" | "hasNoStream" | "hasStreamExists" | "getStreamIdentifier"> &
  (Pick<AppendReq.Options, "getRevision"> | Pick<BatchAppendReq.Options, "getStreamPosition">);

/** The size counted for each event in addition to its content, so that many empty events also reach the limit. */
const EVENT_OVERHEAD_BYTES = 64;

export function expectedRevisionOf(options: WriteOptions): ExpectedRevision {
  if (options.hasAny()) return "any";
  if (options.hasNoStream()) return "no-stream";
  if (options.hasStreamExists()) return "exists";
  return numberOf("getRevision" in options ? options.getRevision() : options.getStreamPosition());
}

/** Collects and validates the events of an append while its messages arrive, and then writes them together. */
export class IncomingAppend {
  readonly stream: string;
  readonly expected: ExpectedRevision;
  bytes = 0;
  private readonly events: NewEvent[] = [];

  constructor(
    options: WriteOptions,
    private readonly context: CallContext,
  ) {
    this.stream = streamOf(options.getStreamIdentifier());
    this.expected = expectedRevisionOf(options);
    context.require({ writes: this.stream });
  }

  add(message: AppendReq.ProposedMessage | BatchAppendReq.ProposedMessage): void {
    const event = newEventOf(message);
    checkEvent(event);
    this.bytes += sizeOf(event) + event.type.length + EVENT_OVERHEAD_BYTES;
    checkSize(this.bytes, LIMITS.appendBytes, "The append");
    this.events.push(event);
  }

  write(): Promise<AppendResult> {
    return this.context.node.backend.streams.append(this.stream, this.events, this.expected);
  }
}
