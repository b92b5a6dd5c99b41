import { hasCode } from "../../model/errors.ts";
import { type LinkTarget, type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** Returns the first visible event of a stream at or after the revision `from`. */
export async function findFirstEvent(
  streams: Streams,
  stream: string,
  from?: number,
): Promise<RecordedEvent | undefined> {
  try {
    const [read] = (await streams.read(stream, { from, count: 1, resolveLinks: false })).events;
    return read && recordOf(read);
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return undefined;
    throw error;
  }
}

/** Returns the id of the event at exactly this revision, or undefined if there is no visible event there. */
export async function findEventId(streams: Streams, { stream, revision }: LinkTarget): Promise<string | undefined> {
  const event = await findFirstEvent(streams, stream, revision);
  return event?.revision === revision ? event.id : undefined;
}
