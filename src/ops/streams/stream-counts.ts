import type { ListedStream, StreamSummary, Streams } from "../../model/streams/streams.ts";
import { mapFewAtOnce } from "../at-once.ts";
import { findStream } from "./find-stream.ts";

/** Fills in what a server's list lacks, with a call for each stream, and leaves out those that turn out to be gone. */
export async function withCounts(streams: Streams, listed: ListedStream[]): Promise<StreamSummary[]> {
  const summaries = await mapFewAtOnce(listed, async (row): Promise<StreamSummary[]> => {
    const found = "revision" in row ? row : await findStream(streams, row.stream);
    return typeof found === "string"
      ? []
      : [{ stream: found.stream, revision: found.revision, events: found.events, owner: found.owner }];
  });
  return summaries.flat();
}
