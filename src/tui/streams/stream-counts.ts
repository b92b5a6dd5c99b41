import type { Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import { isOutage } from "../stores/outage.ts";
import { VisibleRows } from "../stores/visible-rows.ts";

export interface StreamRowDetails {
  /** The number of events. It is null if unknown, as for a stream that the user may not read. */
  events: number | null | "deleted";
  /** The projection that writes to the stream. */
  owner?: string;
}

/** At two reads each, these fit in one turn of the call budget. */
const ROWS_PER_POLL = 3;

async function readDetails(streams: Streams, stream: string): Promise<StreamRowDetails> {
  try {
    const found = await findStream(streams, stream);
    return typeof found === "string" ? { events: "deleted" } : { events: found.events, owner: found.owner };
  } catch (error) {
    if (isOutage(error)) throw error;
    return { events: null };
  }
}

/** Creates the reader of the event counts and owners that a server's stream list lacks. */
export function createStreamCounts(streams: Streams): VisibleRows<StreamRowDetails> {
  return new VisibleRows((names) => Promise.all(names.map((name) => readDetails(streams, name))), ROWS_PER_POLL);
}
