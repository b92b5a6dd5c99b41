import { hasCode } from "../../model/errors.ts";
import { recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** The revision of an event, or why there is none. `empty` includes a stream that is missing or soft-deleted. */
export type StreamEnd = number | "empty" | "tombstoned" | "denied";

export async function readStreamEnd(
  streams: Pick<Streams, "read">,
  stream: string,
  end: "first" | "last",
): Promise<StreamEnd> {
  try {
    const [read] = (await streams.read(stream, { backwards: end === "last", count: 1 })).events;
    return read ? recordOf(read).revision : "empty";
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return "empty";
    if (hasCode(error, "stream-deleted")) return "tombstoned";
    if (hasCode(error, "access-denied")) return "denied";
    throw error;
  }
}
