import { type ErrorCode, EstuiError } from "../../model/errors.ts";
import type { FaultCode } from "../../model/projections/projection-status.ts";
import { addressOf, projectionIdOf } from "../../model/streams/events.ts";
import { isMetadataStream, projectionStream, subjectOf } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import { checkAppendable } from "../store/append.ts";
import { eventOf, tupleAt } from "../store/event-rows.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { reviving, truncate, writableStream } from "../store/stream-changes.ts";
import { exists, firstVisible, isSoftDeleted, type StreamRow } from "../store/stream-rows.ts";
import { type EmittedRow, findEmitted, ownerOf, saveEmitted } from "./emitted-rows.ts";
import { record, versionMember } from "./own-streams.ts";
import type { Cause, PlannedEvent } from "./planned-events.ts";
import { markOf, type ProjectionRow, saveMark } from "./projection-rows.ts";

const FAULT_CODES: Partial<Record<ErrorCode, FaultCode>> = {
  refused: "emit-target-taken",
  "stream-deleted": "emit-target-deleted",
  invalid: "bad-emit",
};

/** An event could not be written. Those of earlier causes were. */
export class WriteRefused extends Error {
  constructor(
    readonly code: FaultCode,
    message: string,
    override readonly cause: Cause,
  ) {
    super(message);
  }
}

/** Writes one batch of a projection's events within a job, together with the mark of how far they go. */
export class BatchWriter {
  private readonly claims = new Map<string, EmittedRow>();
  private readonly versionMetadata: Uint8Array;

  constructor(
    private readonly log: LogWriter,
    private readonly row: ProjectionRow,
  ) {
    this.versionMetadata = bytesOf(`{${versionMember(row)}}`);
  }

  /** A refusal is returned, because to throw it would undo the events before it. */
  write(events: PlannedEvent[]): WriteRefused | undefined {
    const { db } = this.log;
    const mark = markOf(db, this.row.id);
    let refusal: WriteRefused | undefined;
    for (const [index, event] of events.entries()) {
      const { cause, ordinal, siblings, group } = event;
      // All of a cause's events are checked before the first is written, so that a faulting event leaves no trace.
      if (group) refusal = this.refusalOf(group);
      // Those that an earlier batch left over are checked again, as someone else may have written since.
      else if (index === 0) refusal = this.refusalOf(events.slice(0, siblings - ordinal));
      if (refusal) break;
      this.put(event);
      mark.set(cause.input, ordinal + 1 === siblings ? [cause.cursor + 1, 0] : [cause.cursor, ordinal + 1]);
    }
    for (const claim of this.claims.values()) if (claim.lastWrite === this.log.now) saveEmitted(db, claim);
    saveMark(db, this.row.id, mark);
    return refusal;
  }

  private refusalOf(events: PlannedEvent[]): WriteRefused | undefined {
    for (const { role, stream, type, isJson, cause } of events) {
      try {
        if (role === "emit") checkAppendable({ type, isJson, data: this.versionMetadata });
        if (role !== "record" && !this.claims.has(stream)) this.claims.set(stream, this.claim(stream));
      } catch (error) {
        if (!(error instanceof EstuiError)) throw error;
        const message = `It cannot write to "${stream}". ${error.message.replace(/\.$/, "")}`;
        return new WriteRefused(FAULT_CODES[error.code] ?? "faulted", message, cause);
      }
    }
    return undefined;
  }

  /** A stream has one writer: its last event has to be this projection's, unless it shows none. */
  private claim(name: string): EmittedRow {
    const { log, row } = this;
    const stream = writableStream(log, name);
    const known = findEmitted(log.db, name);
    const isOwn = known?.projection === row.id;
    const endsWithOwn = (isOwn && known.revision === stream.last) || this.isFreeMetadata(stream);
    const isTaken = !endsWithOwn && exists(stream) && firstVisible(log.db, stream) <= stream.last;
    if (isTaken) {
      const other = ownerOf(log.db, name);
      const writer = other === undefined ? "a projection that has been deleted" : `the projection ${other}`;
      const cause =
        known?.revision === stream.last
          ? `Multiple projections emitting to the same stream: ${writer} wrote its last event`
          : "It has been written to from the outside";
      throw new EstuiError("refused", `${cause}. Delete that stream, or write to another`);
    }
    const { epoch } = row.settings;
    return isOwn
      ? known
      : { stream: name, projection: row.id, epoch, revision: -1, events: 0, lastWrite: 0, tracked: 0 };
  }

  /**
   * A reset or a soft delete of a stream is recorded in its metadata stream, which cannot itself be deleted. Neither
   * makes that metadata stream someone else's.
   */
  private isFreeMetadata({ name, last }: StreamRow): boolean {
    const { log, row } = this;
    const latest = isMetadataStream(name) ? tupleAt(log.db, name, last) : undefined;
    if (!latest) return false;
    return isSoftDeleted(log.stream(subjectOf(name))) || projectionIdOf(eventOf(latest)) === row.id;
  }

  private put({ role, stream: name, type, isJson, data, metadata }: PlannedEvent): void {
    const { log } = this;
    const text =
      typeof data === "string" ? data : addressOf({ stream: data.lastOf, revision: log.stream(data.lastOf).last });
    const event = { type, isJson, data: bytesOf(text), metadata: bytesOf(metadata) };
    if (role === "record") {
      record(log, name, event);
      return;
    }
    const claim = this.claims.get(name) as EmittedRow;
    this.hideEarlierEpoch(claim);
    const hiddenBefore = isMetadataStream(name) ? this.earlierOutputEnd(subjectOf(name)) : 0;
    reviving(log, name, () => log.put(name, event), this.versionMetadata);
    // New metadata replaces the old, and would bring back the output that a reset has hidden.
    if (hiddenBefore > 0 && log.stream(subjectOf(name)).truncateBefore < hiddenBefore)
      truncate(log, subjectOf(name), hiddenBefore, this.versionMetadata);
    claim.revision = log.stream(name).last;
    claim.events += 1;
    claim.lastWrite = log.now;
    if (role === "emit") this.track(claim);
  }

  /** As on a server, what was written before a reset stays until its stream is written again. */
  private hideEarlierEpoch(claim: EmittedRow): void {
    const { epoch } = this.row.settings;
    if (claim.epoch === epoch) return;
    const stream = this.log.stream(claim.stream);
    if (exists(stream) && !isMetadataStream(stream.name))
      truncate(this.log, stream.name, stream.last + 1, this.versionMetadata);
    claim.epoch = epoch;
    claim.events = 0;
  }

  /** The revision before which a stream holds hidden output of this projection from before a reset, or 0. */
  private earlierOutputEnd(name: string): number {
    const claim = this.claims.get(name) ?? findEmitted(this.log.db, name);
    if (claim?.projection !== this.row.id) return 0;
    return Math.min(this.log.stream(name).truncateBefore, claim.revision + 1 - claim.events);
  }

  private track(claim: EmittedRow): void {
    if (claim.tracked || !this.row.settings.config.trackEmittedStreams || isMetadataStream(claim.stream)) return;
    claim.tracked = 1;
    const event = { type: "$StreamTracked", isJson: false, data: bytesOf(claim.stream) };
    record(this.log, projectionStream(this.row.name, "emittedstreams"), event);
  }
}
