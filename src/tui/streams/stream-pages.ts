import { ALL } from "../../model/streams/stream-names.ts";
import type { ListedStream, ListStreamsOptions, Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import type { UnavailableCapabilities } from "../keys/binding.ts";
import { type PageRequest, type SearchOptions, searchPage } from "../stores/name-search.ts";

export type StreamQuery = Pick<ListStreamsOptions, "filter" | "scope" | "order" | "category" | "withoutCategory">;

/**
 * Reads a page of the stream list. If the backend cannot list streams, a filter still finds a stream by its exact name.
 */
export async function readStreamListPage(
  streams: Streams,
  unavailable: UnavailableCapabilities,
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
