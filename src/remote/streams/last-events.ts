import { hasCode } from "../../model/errors.ts";
import { type RecordedEvent, recordOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** Enough concurrent reads to hide network latency, but too few to overload a server. */
const MAX_CONCURRENT_READS = 32;

/**
 * `gone` if the stream is missing or deleted. `hidden` if its metadata hides every event, or the user may not read it.
 */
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
  for (let start = 0; start < names.length; start += MAX_CONCURRENT_READS) {
    const batch = names.slice(start, start + MAX_CONCURRENT_READS);
    yield* await Promise.all(
      batch.map(async (name): Promise<[string, LastEvent]> => [name, await readLastEvent(streams, name)]),
    );
  }
}
