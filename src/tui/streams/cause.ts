import { EstuiError, hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { tagOfMembers } from "../../model/projections/definition.ts";
import { type ReadEvent, type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";

/** Whether an event's metadata shows that a projection emitted it. */
export function isEmitted({ metadata }: RecordedEvent): boolean {
  const text = metadata.length === 0 ? "" : textOf(metadata);
  return text.includes('"$causedBy"') && text.includes('"$v"');
}

async function eventAt(streams: Streams, stream: string, from: number): Promise<ReadEvent | undefined> {
  try {
    return (await streams.read(stream, { from, count: 1, resolveLinks: true })).events[0];
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return undefined;
    throw error;
  }
}

/**
 * Finds the event that caused an emitted event. The metadata records how far each input stream had been read, and
 * `$causedBy` has the id that identifies which of those positions is the cause.
 */
export async function findCausingEvent(streams: Streams, emitted: RecordedEvent): Promise<RecordedEvent> {
  const members = membersOf(textOf(emitted.metadata));
  for (const [input, cursor] of tagOfMembers(members)) {
    const read = Number.isSafeInteger(cursor) && cursor >= 0 ? await eventAt(streams, input, cursor) : undefined;
    if (!read || read.removed) continue;
    if ([read.event?.id, read.link?.id].includes(String(members.$causedBy))) return read.event ?? recordOf(read);
  }
  throw new EstuiError(
    "not-found",
    "The event that caused this one is not where it was read. It may have been deleted.",
  );
}
