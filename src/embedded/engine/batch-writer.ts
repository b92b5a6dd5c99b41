import { type ErrorCode, EstuiError } from "../../model/errors.ts";
import type { FaultCode } from "../../model/projections/projection-status.ts";
import { addressOf, projectionIdOf } from "../../model/streams/events.ts";
import { describedStreamOf, isMetadataStream, projectionStream } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import { checkAppendable } from "../store/append.ts";
import { eventOf, tupleAt } from "../store/event-rows.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { truncate, writableStream, writeAndUndelete } from "../store/stream-changes.ts";
import { exists, firstVisible, isSoftDeleted, type StreamRow } from "../store/stream-rows.ts";
import { appendBookkeepingEvent, formatVersionMember } from "./bookkeeping-streams.ts";
import { type EmittedRow, findEmittedRow, findStreamOwner, saveEmittedRow } from "./emitted-rows.ts";
import type { OutputCause, PlannedEvent } from "./planned-events.ts";
import { type ProjectionRow, readLastEmittedPosition, saveLastEmittedPosition } from "./projection-rows.ts";

const FAULT_CODE_BY_ERROR_CODE: Partial<Record<ErrorCode, FaultCode>> = {
  refused: "emit-target-taken",
  "stream-deleted": "emit-target-deleted",
  invalid: "bad-emit",
};

/** An output of the input event `cause` could not be written. The outputs of all earlier input events were written. */
export class WriteRejectedError extends Error {
  constructor(
    readonly code: FaultCode,
    message: string,
    override readonly cause: OutputCause,
  ) {
    super(message);
  }
}

/** Writes one batch of a projection's output events and its last emitted position in the same transaction. */
export class BatchWriter {
  /** The ownership rows of the streams that this batch writes to, by stream name. */
  private readonly claims = new Map<string, EmittedRow>();
  private readonly versionMetadata: Uint8Array;

  constructor(
    private readonly log: LogWriter,
    private readonly row: ProjectionRow,
  ) {
    this.versionMetadata = bytesOf(`{${formatVersionMember(row)}}`);
  }

  /** Returns a rejection instead of throwing it, because throwing would roll back the events written before it. */
  write(events: PlannedEvent[]): WriteRejectedError | undefined {
    const { db } = this.log;
    const lastEmitted = readLastEmittedPosition(db, this.row.id);
    let rejection: WriteRejectedError | undefined;
    for (const [index, event] of events.entries()) {
      const { cause, ordinal, outputCount, unwrittenOutputs } = event;
      // All outputs of an input event are checked before the first is written, so that a faulting event writes nothing.
      if (unwrittenOutputs) rejection = this.findRejection(unwrittenOutputs);
      // Outputs left over from the previous batch are checked again, because another writer may have appended since.
      else if (index === 0) rejection = this.findRejection(events.slice(0, outputCount - ordinal));
      if (rejection) break;
      this.writeEvent(event);
      lastEmitted.set(cause.input, ordinal + 1 === outputCount ? [cause.cursor + 1, 0] : [cause.cursor, ordinal + 1]);
    }
    for (const claim of this.claims.values()) if (claim.lastWrite === this.log.now) saveEmittedRow(db, claim);
    saveLastEmittedPosition(db, this.row.id, lastEmitted);
    return rejection;
  }

  private findRejection(events: PlannedEvent[]): WriteRejectedError | undefined {
    for (const { role, stream, type, isJson, cause } of events) {
      try {
        if (role === "emit") checkAppendable({ type, isJson, data: this.versionMetadata });
        if (role !== "bookkeeping" && !this.claims.has(stream)) this.claims.set(stream, this.claimStream(stream));
      } catch (error) {
        if (!(error instanceof EstuiError)) throw error;
        const message = `It cannot write to "${stream}". ${error.message.replace(/\.$/, "")}`;
        return new WriteRejectedError(FAULT_CODE_BY_ERROR_CODE[error.code] ?? "faulted", message, cause);
      }
    }
    return undefined;
  }

  /**
   * Returns the stream's ownership row for this projection, or throws if the stream is taken. A stream has only one
   * writer: its last event must be this projection's, unless the stream has no visible events.
   */
  private claimStream(name: string): EmittedRow {
    const { log, row } = this;
    const stream = writableStream(log, name);
    const emittedRow = findEmittedRow(log.db, name);
    const isOwn = emittedRow?.projection === row.id;
    const endsWithOwnEvent = (isOwn && emittedRow.revision === stream.last) || this.isClaimableMetadataStream(stream);
    const isTaken = !endsWithOwnEvent && exists(stream) && firstVisible(log.db, stream) <= stream.last;
    if (isTaken) {
      const owner = findStreamOwner(log.db, name);
      const writer = owner === undefined ? "a projection that has been deleted" : `the projection ${owner}`;
      const reason =
        emittedRow?.revision === stream.last
          ? `Multiple projections emitting to the same stream: ${writer} wrote its last event`
          : "It has been written to from the outside";
      throw new EstuiError("refused", `${reason}. Delete that stream, or write to another`);
    }
    const { epoch } = row.settings;
    return isOwn
      ? emittedRow
      : { stream: name, projection: row.id, epoch, revision: -1, events: 0, lastWrite: 0, tracked: 0 };
  }

  /**
   * Whether this is a metadata stream that the projection may write to although it does not end with one of its emits.
   * A reset or a soft delete of a stream appends to its metadata stream, which cannot itself be deleted, so neither
   * counts as a write by someone else.
   */
  private isClaimableMetadataStream({ name, last }: StreamRow): boolean {
    const { log, row } = this;
    const latest = isMetadataStream(name) ? tupleAt(log.db, name, last) : undefined;
    if (!latest) return false;
    return isSoftDeleted(log.stream(describedStreamOf(name))) || projectionIdOf(eventOf(latest)) === row.id;
  }

  private writeEvent({ role, stream: name, type, isJson, data, metadata }: PlannedEvent): void {
    const { log } = this;
    const text =
      typeof data === "string" ? data : addressOf({ stream: data.lastOf, revision: log.stream(data.lastOf).last });
    const event = { type, isJson, data: bytesOf(text), metadata: bytesOf(metadata) };
    if (role === "bookkeeping") {
      appendBookkeepingEvent(log, name, event);
      return;
    }
    const claim = this.claims.get(name) as EmittedRow;
    this.hidePreviousEpoch(claim);
    const hiddenBefore = isMetadataStream(name) ? this.hiddenOutputEnd(describedStreamOf(name)) : 0;
    writeAndUndelete(log, name, () => log.put(name, event), this.versionMetadata);
    // New metadata replaces the old `$tb`, which would make output that a reset has hidden visible again.
    if (hiddenBefore > 0 && log.stream(describedStreamOf(name)).truncateBefore < hiddenBefore)
      truncate(log, describedStreamOf(name), hiddenBefore, this.versionMetadata);
    claim.revision = log.stream(name).last;
    claim.events += 1;
    claim.lastWrite = log.now;
    if (role === "emit") this.trackStream(claim);
  }

  /** Truncates output from before a reset. As on a server, it stays visible until its stream is written to again. */
  private hidePreviousEpoch(claim: EmittedRow): void {
    const { epoch } = this.row.settings;
    if (claim.epoch === epoch) return;
    const stream = this.log.stream(claim.stream);
    if (exists(stream) && !isMetadataStream(stream.name))
      truncate(this.log, stream.name, stream.last + 1, this.versionMetadata);
    claim.epoch = epoch;
    claim.events = 0;
  }

  /** Returns the revision at which this projection's hidden output from before a reset ends in the stream, or 0. */
  private hiddenOutputEnd(name: string): number {
    const claim = this.claims.get(name) ?? findEmittedRow(this.log.db, name);
    if (claim?.projection !== this.row.id) return 0;
    return Math.min(this.log.stream(name).truncateBefore, claim.revision + 1 - claim.events);
  }

  private trackStream(claim: EmittedRow): void {
    if (claim.tracked || !this.row.settings.config.trackEmittedStreams || isMetadataStream(claim.stream)) return;
    claim.tracked = 1;
    const event = { type: "$StreamTracked", isJson: false, data: bytesOf(claim.stream) };
    appendBookkeepingEvent(this.log, projectionStream(this.row.name, "emittedstreams"), event);
  }
}
