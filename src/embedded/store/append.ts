import { EstuiError } from "../../model/errors.ts";
import { streamSoftDeleted, wrongRevision } from "../../model/refusals.ts";
import {
  checkEvent,
  END_OF_STREAM,
  type ExpectedRevision,
  type NewEvent,
  NO_BYTES,
  TOMBSTONE_TYPE,
} from "../../model/streams/events.ts";
import { isMetadataStream, metadataStreamOf, subjectOf } from "../../model/streams/stream-names.ts";
import type { AppendResult, ImportedEvent } from "../../model/streams/streams.ts";
import { type EventTuple, eventOf, idKeyOf, tupleAt } from "./event-rows.ts";
import type { LogWriter } from "./log-writer.ts";
import { reviving, softDelete, truncate, writableStream } from "./stream-changes.ts";
import { headOf, isSoftDeleted, type StreamRow } from "./stream-rows.ts";

function isAsExpected(log: LogWriter, stream: StreamRow, expected: ExpectedRevision): boolean {
  if (expected === "exists") return stream.last >= 0 || log.stream(metadataStreamOf(stream.name)).last >= 0;
  if (expected === "no-stream") return stream.last < 0 || isSoftDeleted(stream);
  return expected === "any" || expected === stream.last;
}

function checkExpected(log: LogWriter, stream: StreamRow, expected: ExpectedRevision): void {
  if (expected === "exists" && isSoftDeleted(stream)) throw streamSoftDeleted(stream.name);
  if (!isAsExpected(log, stream, expected)) throw wrongRevision(stream.name, stream.last, expected);
}

/** Where the stream has an event with this id: at `revision` when one is given, else at its latest. */
function findById(log: LogWriter, stream: StreamRow, givenId?: string, revision?: number): AppendResult | undefined {
  if (givenId === undefined || stream.id === 0) return undefined;
  const id = givenId.toLowerCase();
  return revision === undefined
    ? log.db.row(
        `SELECT revision, position FROM events INDEXED BY events_by_id
         WHERE stream = ? AND id_key = ? AND id = ? ORDER BY position DESC`,
        stream.id,
        idKeyOf(id),
        id,
      )
    : log.db.row(
        "SELECT revision, position FROM events WHERE stream = ? AND revision = ? AND id = ?",
        stream.id,
        revision,
        id,
      );
}

/** The first answer, when this append repeats an earlier one. Its first event decides whether it does. */
function earlierAnswer(
  log: LogWriter,
  stream: StreamRow,
  events: NewEvent[],
  expected: ExpectedRevision,
): AppendResult | undefined {
  const before = expected === "no-stream" ? -1 : expected;
  let found: AppendResult | undefined;
  for (const [index, event] of events.entries()) {
    found = findById(log, stream, event.id, typeof before === "number" ? before + 1 + index : undefined);
    if (found) continue;
    if (index === 0) break;
    throw wrongRevision(stream.name, stream.last, "any");
  }
  return found;
}

export function append(log: LogWriter, name: string, events: NewEvent[], expected: ExpectedRevision): AppendResult {
  const stream = writableStream(log, name);
  for (const event of events) checkAppendable(event);
  const earlier = earlierAnswer(log, stream, events, expected);
  if (earlier) return earlier;
  checkExpected(log, stream, expected);
  if (events.length === 0) return { revision: stream.last, position: headOf(log.db) };
  return reviving(log, name, () => {
    let position = 0;
    for (const event of events) position = log.put(name, event).position;
    return { revision: stream.last, position };
  });
}

export function checkAppendable(event: NewEvent): void {
  checkEvent(event);
  if (event.type === TOMBSTONE_TYPE) {
    throw new EstuiError("invalid", `The type ${TOMBSTONE_TYPE} is kept for the tombstone that a hard delete writes.`);
  }
}

export function deleteStream(log: LogWriter, name: string, isHard: boolean, expected: ExpectedRevision): AppendResult {
  const stream = writableStream(log, name);
  if (isMetadataStream(name)) {
    throw new EstuiError("invalid", `Metadata cannot be deleted. Set that of "${subjectOf(name)}" to {} instead.`);
  }
  checkExpected(log, stream, expected);
  if (!isHard && stream.last < 0) throw wrongRevision(stream.name, stream.last, "any");
  const tombstone = { type: TOMBSTONE_TYPE, isJson: false, data: NO_BYTES };
  const { position } = isHard ? log.put(name, tombstone) : softDelete(log, name);
  return { revision: isHard ? END_OF_STREAM : stream.last, position };
}

/** `head` is where the log ended before this import. */
function isImported(log: LogWriter, event: ImportedEvent, head: number): boolean {
  const stream = log.stream(event.stream);
  const isNext = event.revision === stream.last + 1;
  const found =
    (isNext ? undefined : findById(log, stream, event.id, event.revision ?? -1)) ?? findById(log, stream, event.id);
  if (!found || !isNext) return found !== undefined;
  // A stream may hold one id twice, so an event that belongs right at its end is new unless it is alike in everything.
  const { created, type, data } = eventOf(tupleAt(log.db, event.stream, found.revision) as EventTuple);
  const isAlike =
    created === (event.created ?? created) && type === event.type && Buffer.compare(data, event.data) === 0;
  return isAlike && found.position <= head;
}

/** Gives the number of events written. */
export function importEvents(log: LogWriter, events: ImportedEvent[]): number {
  // An export has the metadata that reopens a soft-deleted stream after its events, so ours waits to the end.
  const reopened = new Map<string, number>();
  const head = headOf(log.db);
  let written = 0;
  for (const event of events) {
    checkEvent(event);
    const { stream: name, revision = -1, created } = event;
    if (isImported(log, event, head)) continue;
    const stream = writableStream(log, name);
    if (isMetadataStream(name)) reopened.delete(subjectOf(name));
    else if (isSoftDeleted(stream) && !reopened.has(name)) reopened.set(name, stream.last + 1);
    if (event.type === TOMBSTONE_TYPE) reopened.delete(name);
    else if (stream.last < 0 && revision > 0 && log.stream(metadataStreamOf(name)).last >= 0) {
      // The export of a truncated stream starts part-way, and its metadata names revisions.
      stream.first = revision;
      stream.last = revision - 1;
    }
    log.put(name, event, created, event.generatedId);
    written += 1;
  }
  for (const [name, revision] of reopened) truncate(log, name, revision);
  return written;
}
