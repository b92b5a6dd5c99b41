/** Reads pages of a stream or of `$all` from a server over gRPC. */
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import { ReadReq, type ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import { streamNotFoundError } from "../../model/backend-errors.ts";
import { membersOf } from "../../model/json.ts";
import {
  cursorOf,
  END_OF_STREAM,
  linkTargetOf,
  PageBudget,
  type ReadEvent,
  recordOf,
} from "../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, describedStreamOf, isIndexStream } from "../../model/streams/stream-names.ts";
import type { EventPage, ReadOptions } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { recordedEventOf } from "../../wire/events.ts";
import { streamIdentifier } from "../../wire/scalars.ts";
import type { CallAttempt, ClusterConnection } from "../connection/cluster-connection.ts";
import { translateGrpcError } from "../connection/grpc-errors.ts";
import { UncompressedMetadata } from "../connection/uncompressed.ts";

export type ReadStart = number | "start" | "end";

export interface FilteredReadOptions extends ReadOptions {
  /** In `$all`: the server leaves out the events of the streams whose names do not match this. */
  streamRegex?: string;
}

/** How many events a server examines in one step of a filtered read. It takes as many steps as the page needs. */
const FILTER_WINDOW = 1_000;

function streamFilter(regex: string): ReadReq.Options.FilterOptions {
  const expression = new ReadReq.Options.FilterOptions.Expression().setRegex(regex);
  return new ReadReq.Options.FilterOptions().setStreamIdentifier(expression).setMax(FILTER_WINDOW);
}

export function buildReadOptions(stream: string, start: ReadStart, resolveLinks = false): ReadReq.Options {
  const options = new ReadReq.Options()
    .setResolveLinks(resolveLinks)
    .setNoFilter(new Empty())
    .setUuidOption(new ReadReq.Options.UUIDOption().setString(new Empty()));
  const target = stream === ALL ? new ReadReq.Options.AllOptions() : new ReadReq.Options.StreamOptions();
  if (start === "start") target.setStart(new Empty());
  else if (start === "end" || start >= END_OF_STREAM) target.setEnd(new Empty());
  else if (target instanceof ReadReq.Options.StreamOptions) target.setRevision(String(start));
  else
    target.setPosition(
      new ReadReq.Options.Position().setCommitPosition(String(start)).setPreparePosition(String(start)),
    );
  return target instanceof ReadReq.Options.AllOptions
    ? options.setAll(target)
    : options.setStream(target.setStreamIdentifier(streamIdentifier(stream)));
}

/** Converts a gRPC message to a `ReadEvent`. In a category stream it adds the stream that the event came from. */
export function toReadEvent(stream: string, message: ReadResp.ReadEvent): ReadEvent {
  const [event, link] = [message.getEvent(), message.getLink()].map((record) => record && recordedEventOf(record));
  const read = { event, link } as ReadEvent;
  if (!stream.startsWith(CATEGORY_PREFIX)) return read;
  const record = recordOf(read);
  const origin = membersOf(textOf(record.metadata)).$o ?? linkTargetOf(record)?.stream;
  return typeof origin === "string" ? { ...read, origin: describedStreamOf(origin) } : read;
}

async function fetchPage(
  attempt: CallAttempt,
  stream: string,
  start: ReadStart,
  options: FilteredReadOptions,
  skippedCursor?: number,
): Promise<EventPage> {
  const { count, backwards, resolveLinks, streamRegex } = options;
  // One extra event shows whether more follow, and a second makes up for the event that may be skipped.
  const requestedCount = Math.min(count + 2, END_OF_STREAM);
  const request = buildReadOptions(stream, start, resolveLinks)
    .setCount(String(requestedCount))
    .setReadDirection(backwards ? 1 : 0);
  if (streamRegex !== undefined) request.setFilter(streamFilter(streamRegex));
  const isBulkOfSmallEvents = streamRegex !== undefined || (isIndexStream(stream) && !resolveLinks);
  const metadata = isBulkOfSmallEvents ? new UncompressedMetadata(attempt.metadata) : attempt.metadata;
  const events: ReadEvent[] = [];
  const budget = new PageBudget();
  let hasRoom = true;
  try {
    const call = attempt.streams.read(new ReadReq().setOptions(request), metadata, {
      deadline: attempt.deadline,
    });
    const cancel = (): void => call.cancel();
    attempt.closing.addEventListener("abort", cancel);
    call.on("error", () => {}).on("status", () => attempt.closing.removeEventListener("abort", cancel));
    for await (const response of call as AsyncIterable<ReadResp>) {
      if (response.hasStreamNotFound()) throw streamNotFoundError(stream);
      const message = response.getEvent();
      const read = message && toReadEvent(stream, message);
      if (!read || cursorOf(stream, read) === skippedCursor) continue;
      if (!hasRoom) cancel();
      if (!hasRoom || events.length >= count) return { events, atEnd: false };
      events.push(read);
      hasRoom = budget.add(read);
    }
    return { events, atEnd: true };
  } catch (error) {
    throw translateGrpcError(error, attempt, { verb: "read", stream });
  }
}

/**
 * Reads a page of `$all`. A server accepts only the exact position of an event, and treats it as the point just before
 * that event. So an inclusive backward read has to fetch the event at `from` separately.
 */
async function readAllPage(attempt: CallAttempt, options: ReadOptions): Promise<EventPage> {
  const { from, exclusive, backwards, count } = options;
  if (!backwards) return fetchPage(attempt, ALL, from || "start", options, exclusive ? from : undefined);
  if (from === undefined || exclusive || count === 0) return fetchPage(attempt, ALL, from ?? "end", options);
  const firstPage = await fetchPage(attempt, ALL, from, { ...options, backwards: false, count: 1 });
  const eventsAtStart = firstPage.events.filter((read) => cursorOf(ALL, read) === from);
  const before = await fetchPage(attempt, ALL, from, { ...options, count: count - eventsAtStart.length });
  return { ...before, events: [...eventsAtStart, ...before.events] };
}

function readPageOn(attempt: CallAttempt, stream: string, options: FilteredReadOptions): Promise<EventPage> {
  const { from, exclusive, backwards } = options;
  if (stream === ALL) return readAllPage(attempt, options);
  const start = from === undefined ? (backwards ? "end" : "start") : Math.max(0, from);
  return fetchPage(attempt, stream, start, options, exclusive ? from : undefined);
}

export function readPage(cluster: ClusterConnection, stream: string, options: FilteredReadOptions): Promise<EventPage> {
  return cluster.callToRead((attempt) => readPageOn(attempt, stream, options));
}

export function readLeaderPage(cluster: ClusterConnection, stream: string, options: ReadOptions): Promise<EventPage> {
  return cluster.call((attempt) => readPageOn(attempt, stream, options));
}
