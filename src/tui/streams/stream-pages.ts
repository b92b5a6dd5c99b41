import { ALL } from "../../model/streams/stream-names.ts";
import type { ListedStream, ListStreamsOptions, Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import type { Unavailable } from "../keys/binding.ts";
import { type PageRequest, type SearchOptions, searchPage } from "../stores/name-search.ts";

export type StreamQuery = Pick<ListStreamsOptions, "filter" | "scope" | "order" | "category" | "withoutCategory">;

/** A page of streams. Where the backend cannot list them, a stream is still found by its whole name. */
export async function streamPage(
  streams: Streams,
  unavailable: Unavailable,
  query: StreamQuery,
  request: PageRequest<ListedStream>,
  search: SearchOptions<ListedStream>,
): Promise<ListedStream[]> {
  if (!unavailable["list-streams"]) {
    const list = ({ from, ...page }: PageRequest<ListedStream>): Promise<ListedStream[]> =>
      streams.list({ ...query, ...page, after: from?.cursor, mayPause: true });
    return searchPage(list, request, search);
  }
  const { filter } = query;
  if (!filter || filter === ALL || request.from) return [];
  return typeof (await findStream(streams, filter)) === "string" ? [] : [{ stream: filter }];
}
