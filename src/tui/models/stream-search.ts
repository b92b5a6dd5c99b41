import type { ListedStream, ListStreamsOptions, Streams } from "../../model/backend.ts";
import { ALL } from "../../model/stream-names.ts";
import { findStream } from "../../ops/find-stream.ts";
import type { Unavailable } from "./overview.ts";

/** Lists streams. Where the list is partial or missing, a stream is still found by its whole name. */
export async function searchStreams(
  streams: Streams,
  unavailable: Unavailable,
  options: ListStreamsOptions,
): Promise<ListedStream[]> {
  const listed = unavailable["list-streams"] ? [] : await streams.list(options);
  const { filter, after, backwards } = options;
  const isComplete = !unavailable["list-streams"] && !unavailable["list-every-stream"];
  if (isComplete || !filter || filter === ALL || listed.some(({ stream }) => stream === filter)) return listed;
  const precedes = (a: string, b: string): boolean => (backwards ? a > b : a < b);
  if (after !== undefined && !precedes(after, filter)) return listed;
  const found = await findStream(streams, filter);
  if (typeof found === "string") return listed;
  const place = listed.filter(({ stream }) => precedes(stream, filter)).length;
  return listed.toSpliced(place, 0, { stream: filter }).slice(0, options.count);
}
