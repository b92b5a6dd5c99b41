import { MAX_CONCURRENT_READS, mapConcurrently } from "../../model/async/map-concurrently.ts";
import { type EstuiError, hasCode } from "../../model/errors.ts";
import type { ListedStream, StreamSummary, Streams } from "../../model/streams/streams.ts";
import { findStream } from "./find-stream.ts";

/**
 * Adds the revision, event count and owner that a server's stream list lacks, with one request for each stream. Streams
 * that no longer exist are omitted. So are those that the user may not read, for each of which `onDenied` is called.
 */
export async function withCounts(
  streams: Streams,
  listed: ListedStream[],
  onDenied?: (error: EstuiError) => void,
): Promise<StreamSummary[]> {
  const skipDenied = (error: unknown): "denied" => {
    if (!hasCode(error, "access-denied")) throw error;
    onDenied?.(error);
    return "denied";
  };
  const summarise = async (row: ListedStream): Promise<StreamSummary[]> => {
    const found = "revision" in row ? row : await findStream(streams, row.stream).catch(skipDenied);
    return typeof found === "string"
      ? []
      : [{ stream: found.stream, revision: found.revision, events: found.events, owner: found.owner }];
  };
  return (await mapConcurrently(listed, summarise, MAX_CONCURRENT_READS)).flat();
}
