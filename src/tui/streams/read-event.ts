import { EstuiError } from "../../model/errors.ts";
import { addressOf, cursorOf, type ReadEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** Reads exactly one event, or throws. A plain read would return the next event if this one had been truncated. */
export async function readEvent(streams: Pick<Streams, "read">, stream: string, cursor: number): Promise<ReadEvent> {
  const [read] = (await streams.read(stream, { from: cursor, count: 1, resolveLinks: true })).events;
  if (read && cursorOf(stream, read) === cursor) return read;
  throw new EstuiError("not-found", `${addressOf({ stream, revision: cursor })} has been truncated or deleted.`);
}
