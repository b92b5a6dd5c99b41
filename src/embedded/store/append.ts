/** Appends and deletes with the rules of a server: expected revisions, idempotent retries and tombstones. */

import { streamSoftDeletedError, wrongRevisionError } from "../../model/backend-errors.ts";
import { EstuiError } from "../../model/errors.ts";
import {
  checkEvent,
  END_OF_STREAM,
  type ExpectedRevision,
  type NewEvent,
  NO_BYTES,
  TOMBSTONE_TYPE,
} from "../../model/streams/events.ts";
import { describedStreamOf, isMetadataStream, metadataStreamOf } from "../../model/streams/stream-names.ts";
import type { AppendResult } from "../../model/streams/streams.ts";
import { idKeyOf } from "./event-rows.ts";
import type { LogWriter } from "./log-writer.ts";
import { softDelete, writableStream, writeAndUndelete } from "./stream-changes.ts";
import { headOf, isSoftDeleted, type StreamRow } from "./stream-rows.ts";

function matchesExpectedRevision(log: LogWriter, stream: StreamRow, expected: ExpectedRevision): boolean {
  if (expected === "exists") return stream.last >= 0 || log.stream(metadataStreamOf(stream.name)).last >= 0;
  if (expected === "no-stream") return stream.last < 0 || isSoftDeleted(stream);
  return expected === "any" || expected === stream.last;
}

function checkExpectedRevision(log: LogWriter, stream: StreamRow, expected: ExpectedRevision): void {
  if (expected === "exists" && isSoftDeleted(stream)) throw streamSoftDeletedError(stream.name);
  if (!matchesExpectedRevision(log, stream, expected)) throw wrongRevisionError(stream.name, stream.last, expected);
}

/** Finds the stream's event with this id: the one at `revision` if that is specified, and otherwise the latest. */
export function findEventById(
  log: LogWriter,
  stream: StreamRow,
  eventId?: string,
  revision?: number,
): AppendResult | undefined {
  if (eventId === undefined || stream.id === 0) return undefined;
  const id = eventId.toLowerCase();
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

/**
 * Makes appends idempotent: if this append repeats an earlier one, returns the earlier result. The id of the first
 * event decides whether it is a retry, and a retry that matches only in part is rejected.
 */
function findEarlierResult(
  log: LogWriter,
  stream: StreamRow,
  events: NewEvent[],
  expected: ExpectedRevision,
): AppendResult | undefined {
  const previousRevision = expected === "no-stream" ? -1 : expected;
  let found: AppendResult | undefined;
  for (const [index, event] of events.entries()) {
    found = findEventById(
      log,
      stream,
      event.id,
      typeof previousRevision === "number" ? previousRevision + 1 + index : undefined,
    );
    if (found) continue;
    if (index === 0) break;
    throw wrongRevisionError(stream.name, stream.last, "any");
  }
  return found;
}

export function append(log: LogWriter, name: string, events: NewEvent[], expected: ExpectedRevision): AppendResult {
  const stream = writableStream(log, name);
  for (const event of events) checkAppendable(event);
  const earlier = findEarlierResult(log, stream, events, expected);
  if (earlier) return earlier;
  checkExpectedRevision(log, stream, expected);
  if (events.length === 0) return { revision: stream.last, position: headOf(log.db) };
  return writeAndUndelete(log, name, () => {
    let position = 0;
    for (const event of events) position = log.put(name, event).position;
    return { revision: stream.last, position };
  });
}

export function checkAppendable(event: NewEvent): void {
  checkEvent(event);
  if (event.type === TOMBSTONE_TYPE) {
    throw new EstuiError(
      "invalid",
      `The type ${TOMBSTONE_TYPE} is reserved for the tombstone that a hard delete writes.`,
    );
  }
}

export function deleteStream(log: LogWriter, name: string, isHard: boolean, expected: ExpectedRevision): AppendResult {
  const stream = writableStream(log, name);
  if (isMetadataStream(name)) {
    throw new EstuiError(
      "invalid",
      `Metadata cannot be deleted. Set that of "${describedStreamOf(name)}" to {} instead.`,
    );
  }
  checkExpectedRevision(log, stream, expected);
  if (!isHard && stream.last < 0) throw wrongRevisionError(stream.name, stream.last, "any");
  const tombstone = { type: TOMBSTONE_TYPE, isJson: false, data: NO_BYTES };
  const { position } = isHard ? log.put(name, tombstone) : softDelete(log, name);
  return { revision: isHard ? END_OF_STREAM : stream.last, position };
}
