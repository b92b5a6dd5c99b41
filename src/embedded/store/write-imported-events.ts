import { checkEvent, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { describedStreamOf, isMetadataStream, metadataStreamOf } from "../../model/streams/stream-names.ts";
import type { ImportedEvent } from "../../model/streams/streams.ts";
import { findEventById } from "./append.ts";
import { type EventTuple, eventOf, tupleAt } from "./event-rows.ts";
import type { LogWriter } from "./log-writer.ts";
import { truncate, writableStream } from "./stream-changes.ts";
import { headOf, isSoftDeleted } from "./stream-rows.ts";

/** Whether the store already has the event. `head` is the last position of the log before this import. */
function isAlreadyImported(log: LogWriter, event: ImportedEvent, head: number): boolean {
  const stream = log.stream(event.stream);
  const isNext = event.revision === stream.last + 1;
  const found =
    (isNext ? undefined : findEventById(log, stream, event.id, event.revision ?? -1)) ??
    findEventById(log, stream, event.id);
  if (!found || !isNext) return found !== undefined;
  // A stream may contain the same id twice. So an event whose revision is the stream's next counts as a duplicate only
  // if its time, type and data match too.
  const { created, type, data } = eventOf(tupleAt(log.db, event.stream, found.revision) as EventTuple);
  const isSameEvent =
    created === (event.created ?? created) && type === event.type && Buffer.compare(data, event.data) === 0;
  return isSameEvent && found.position <= head;
}

/** Writes the events that the store does not have yet, and returns how many it wrote. */
export function writeImportedEvents(log: LogWriter, events: ImportedEvent[]): number {
  // In an export, the metadata event that reopens a soft-deleted stream follows the stream's events. So the import
  // reopens such streams itself only at the end, if no metadata came. This maps each to its first new revision.
  const streamsToReopen = new Map<string, number>();
  const head = headOf(log.db);
  let written = 0;
  for (const event of events) {
    checkEvent(event);
    const { stream: name, revision = -1, created } = event;
    if (isAlreadyImported(log, event, head)) continue;
    const stream = writableStream(log, name);
    if (isMetadataStream(name)) streamsToReopen.delete(describedStreamOf(name));
    else if (isSoftDeleted(stream) && !streamsToReopen.has(name)) streamsToReopen.set(name, stream.last + 1);
    if (event.type === TOMBSTONE_TYPE) streamsToReopen.delete(name);
    else if (stream.last < 0 && revision > 0 && log.stream(metadataStreamOf(name)).last >= 0) {
      // The export of a truncated stream does not start at revision 0. Its metadata refers to the original revisions,
      // so they are kept.
      stream.first = revision;
      stream.last = revision - 1;
    }
    log.put(name, event, created, event.generatedId);
    written += 1;
  }
  for (const [name, revision] of streamsToReopen) truncate(log, name, revision);
  return written;
}
