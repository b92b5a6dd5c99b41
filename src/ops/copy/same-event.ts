import { hasCode } from "../../model/errors.ts";
import { type LinkTarget, type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** The first event that the stream shows, at or after a revision. */
export async function firstShown(streams: Streams, stream: string, from?: number): Promise<RecordedEvent | undefined> {
  try {
    const [read] = (await streams.read(stream, { from, count: 1, resolveLinks: false })).events;
    return read && recordOf(read);
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return undefined;
    throw error;
  }
}

export async function idAt(streams: Streams, { stream, revision }: LinkTarget): Promise<string | undefined> {
  const event = await firstShown(streams, stream, revision);
  return event?.revision === revision ? event.id : undefined;
}
