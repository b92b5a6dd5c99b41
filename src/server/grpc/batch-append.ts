import type { BatchAppendReq, BatchAppendResp } from "@eventstore/db-client/generated/streams_pb.js";
import type { ServerDuplexStream } from "@grpc/grpc-js";
import { checkSize, LIMITS } from "../../model/limits.ts";
import { uuidOf } from "../../wire/scalars.ts";
import { errorReply, successReply } from "./batch-replies.ts";
import { type CallContext, required } from "./call.ts";
import { expectedRevisionOf, IncomingAppend } from "./incoming-append.ts";

/** Reading from the client pauses while more than this many bytes are waiting to be written to the store. */
const MAX_WRITING_BYTES = LIMITS.appendBytes;
/** Exceeding this ends the call. Pausing would not help, because only more reading can finish these appends. */
const MAX_UNFINISHED_BYTES = 4 * LIMITS.appendBytes;
/** The memory counted for each append in addition to its events. */
const APPEND_OVERHEAD_BYTES = 16 * 1024;

interface UnfinishedAppend {
  options: BatchAppendReq.Options;
  /** Unset once the append has been rejected. Its remaining messages are then ignored. */
  incoming?: IncomingAppend;
  bytes: number;
}

/**
 * Handles one BatchAppend call. The call carries many appends, each in one or more messages, and each gets its reply
 * when it has been written.
 */
export class BatchAppend {
  private readonly unfinished = new Map<string, UnfinishedAppend>();
  private readonly writes = new Set<Promise<void>>();
  private unfinishedBytes = 0;
  private writingBytes = 0;

  constructor(
    private readonly call: ServerDuplexStream<BatchAppendReq, BatchAppendResp>,
    private readonly context: CallContext,
  ) {}

  /** Serves the call until it ends. Even if it fails, every accepted append gets its reply first. */
  async serve(): Promise<void> {
    const { call } = this;
    const { signal } = this.context;
    try {
      await new Promise((resolve, reject) => {
        call.on("data", (request: BatchAppendReq) => {
          try {
            this.handleMessage(request);
            this.applyBackpressure();
          } catch (error) {
            call.removeAllListeners("data");
            reject(error);
          }
        });
        call.on("drain", () => this.applyBackpressure()).on("end", resolve);
        signal.addEventListener("abort", () => reject(signal.reason));
      });
    } finally {
      call.removeAllListeners("data");
      await Promise.all(this.writes);
    }
  }

  /** Pauses reading while the client sends faster than the disk writes, or does not read its replies. */
  private applyBackpressure(): void {
    if (this.writingBytes > MAX_WRITING_BYTES || this.call.writableNeedDrain) this.call.pause();
    else this.call.resume();
  }

  private handleMessage(request: BatchAppendReq): void {
    const id = uuidOf(request.getCorrelationId());
    const existing = this.unfinished.get(id);
    const append = existing ?? { options: required(request.getOptions(), "options"), bytes: 0 };
    const sendReply = (reply: BatchAppendResp): void => {
      this.call.write(
        reply.setCorrelationId(request.getCorrelationId()).setStreamIdentifier(append.options.getStreamIdentifier()),
      );
    };
    const sendError = (error: unknown): void => sendReply(errorReply(error, expectedRevisionOf(append.options)));
    try {
      if (!existing) append.incoming = new IncomingAppend(append.options, this.context);
      for (const message of request.getProposedMessagesList()) append.incoming?.add(message);
    } catch (error) {
      append.incoming = undefined;
      sendError(error);
    }
    this.unfinishedBytes -= append.bytes;
    append.bytes = APPEND_OVERHEAD_BYTES + (append.incoming?.bytes ?? 0);
    if (!request.getIsFinal()) {
      this.unfinished.set(id, append);
      this.unfinishedBytes += append.bytes;
      checkSize(this.unfinishedBytes, MAX_UNFINISHED_BYTES, "What this call has left unfinished");
      return;
    }
    this.unfinished.delete(id);
    if (!append.incoming) return;
    this.writingBytes += append.bytes;
    const write = append.incoming
      .write()
      .then((result) => sendReply(successReply(result)), sendError)
      .finally(() => {
        this.writes.delete(write);
        this.writingBytes -= append.bytes;
        this.applyBackpressure();
      });
    this.writes.add(write);
  }
}
