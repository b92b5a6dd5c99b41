/**
 * Operations on a stream's lifecycle (truncating, soft-deleting and reopening), shared by appends and by the engine.
 */
import { EstuiError } from "../../model/errors.ts";
import { indexingProjectionOf } from "../../model/projections/stale-index.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import { metadataEvent, SOFT_DELETE_METADATA } from "../../model/streams/stream-metadata.ts";
import {
  checkStreamName,
  describedStreamOf,
  isIndexStream,
  metadataStreamOf,
} from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import { eventOf, tupleAt } from "./event-rows.ts";
import type { LogWriter } from "./log-writer.ts";
import { assertNotTombstoned, isSoftDeleted, type StreamRow } from "./stream-rows.ts";

/** Returns the stream's row. Throws if its name is invalid, or it is an index stream or is tombstoned. */
export function writableStream(log: LogWriter, name: string): StreamRow {
  checkStreamName(name);
  if (isIndexStream(name)) {
    const message = `"${name}" is written by the system projection ${indexingProjectionOf(name)}, and can only be read.`;
    throw new EstuiError("refused", message, { stream: name });
  }
  assertNotTombstoned(name, log.stream(describedStreamOf(name)));
  return log.stream(name);
}

/**
 * Hides the events before `revision` by setting `$tb`. SQLite edits the JSON, so that the rest of the stream's
 * metadata, including long numbers, is kept exactly.
 */
export function truncate(log: LogWriter, name: string, revision: number, metadata?: Uint8Array): void {
  const { name: metadataStream, last } = log.stream(metadataStreamOf(name));
  const latest = tupleAt(log.db, metadataStream, last);
  const json = log.db.value<string>(
    `SELECT json_set(iif(json_valid(@old) AND ltrim(@old, ' ' || char(9, 10, 13)) LIKE '{%', @old, '{}'),
       '$."$tb"', CAST(@revision AS INTEGER))`,
    { old: latest ? textOf(eventOf(latest).data) : "", revision },
  );
  log.put(metadataStream, { ...metadataEvent(json as string), metadata });
}

const LARGE_BODY_BYTES = 4096;

/**
 * Empties the body of the event that `$maxCount` has just hidden, if it is large. The store is never scavenged, so
 * large bookkeeping events that are written again and again would fill the disk.
 */
export function emptyHiddenEvent(log: LogWriter, stream: StreamRow): void {
  const sql = "UPDATE events SET data = x'' WHERE stream = ? AND revision = ? AND length(data) > ?";
  log.db.run(sql, stream.id, stream.last - stream.maxCount, LARGE_BODY_BYTES);
}

export function softDelete(log: LogWriter, name: string, metadata?: Uint8Array): RecordedEvent {
  return log.put(metadataStreamOf(name), { ...metadataEvent(SOFT_DELETE_METADATA), metadata });
}

/**
 * Runs `write`. If the stream was soft-deleted, it is then reopened with its old events hidden, unless `write` itself
 * set metadata that deletes it again.
 */
export function writeAndUndelete<Result>(
  log: LogWriter,
  name: string,
  write: () => Result,
  metadata?: Uint8Array,
): Result {
  const subject = log.stream(describedStreamOf(name));
  const firstNewRevision = isSoftDeleted(subject) ? subject.last + 1 : undefined;
  const result = write();
  const isDeletedAgain = name !== subject.name && isSoftDeleted(subject);
  if (firstNewRevision !== undefined && !isDeletedAgain) truncate(log, subject.name, firstNewRevision, metadata);
  return result;
}
