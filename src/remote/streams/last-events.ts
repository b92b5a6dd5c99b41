import { hasCode } from "../../model/errors.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** Enough to hide a network's latency, and too few to flood a server. */
const READS_AT_ONCE = 32;

/** `hidden` when the stream's metadata hides every event, or this user may not read it. */
type LastEvent = RecordedEvent | "gone" | "hidden";

async function readLastEvent(streams: Pick<Streams, "read">, stream: string): Promise<LastEvent> {
  try {
    const [last] = (await streams.read(stream, { backwards: true, count: 1 })).events;
    return last ? recordOf(last) : "hidden";
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return "gone";
    if (hasCode(error, "access-denied")) return "hidden";
    throw error;
  }
}

export async function* readLastEvents(
  streams: Pick<Streams, "read">,
  names: string[],
): AsyncGenerator<[stream: string, last: LastEvent]> {
  for (let start = 0; start < names.length; start += READS_AT_ONCE) {
    const batch = names.slice(start, start + READS_AT_ONCE);
    yield* await Promise.all(
      batch.map(async (name): Promise<[string, LastEvent]> => [name, await readLastEvent(streams, name)]),
    );
  }
}
