import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import { ReadReq, type ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import { membersOf } from "../../model/json.ts";
import { streamNotFound } from "../../model/refusals.ts";
import {
  cursorOf,
  END_OF_STREAM,
  linkTargetOf,
  PageBudget,
  type ReadEvent,
  recordOf,
} from "../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, subjectOf } from "../../model/streams/stream-names.ts";
import type { EventPage, ReadOptions } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { recordedEventOf } from "../../wire/events.ts";
import { streamIdentifier } from "../../wire/scalars.ts";
import type { Attempt, Cluster } from "../connection/cluster.ts";
import { errorOfCall } from "../connection/grpc-errors.ts";

export type Start = number | "start" | "end";

export function readOptions(stream: string, start: Start, resolveLinks = false): ReadReq.Options {
  const options = new ReadReq.Options()
    .setResolveLinks(resolveLinks)
    .setNoFilter(new Empty())
    .setUuidOption(new ReadReq.Options.UUIDOption().setString(new Empty()));
  const place = stream === ALL ? new ReadReq.Options.AllOptions() : new ReadReq.Options.StreamOptions();
  if (start === "start") place.setStart(new Empty());
  else if (start === "end" || start >= END_OF_STREAM) place.setEnd(new Empty());
  else if (place instanceof ReadReq.Options.StreamOptions) place.setRevision(String(start));
  else
    place.setPosition(
      new ReadReq.Options.Position().setCommitPosition(String(start)).setPreparePosition(String(start)),
    );
  return place instanceof ReadReq.Options.AllOptions
    ? options.setAll(place)
    : options.setStream(place.setStreamIdentifier(streamIdentifier(stream)));
}

export function readEventOf(stream: string, message: ReadResp.ReadEvent): ReadEvent {
  const [event, link] = [message.getEvent(), message.getLink()].map((record) => record && recordedEventOf(record));
  const read = { event, link } as ReadEvent;
  if (!stream.startsWith(CATEGORY_PREFIX)) return read;
  const record = recordOf(read);
  const origin = membersOf(textOf(record.metadata)).$o ?? linkTargetOf(record)?.stream;
  return typeof origin === "string" ? { ...read, origin: subjectOf(origin) } : read;
}

async function fetchPage(
  attempt: Attempt,
  stream: string,
  start: Start,
  options: ReadOptions,
  skipped?: number,
): Promise<EventPage> {
  const { count, backwards, resolveLinks } = options;
  // One more than is wanted tells whether there is more, and another stands for the one that is skipped.
  const asked = Math.min(count + 2, END_OF_STREAM);
  const request = readOptions(stream, start, resolveLinks)
    .setCount(String(asked))
    .setReadDirection(backwards ? 1 : 0);
  const events: ReadEvent[] = [];
  const budget = new PageBudget();
  let hasRoom = true;
  try {
    const call = attempt.streams.read(new ReadReq().setOptions(request), attempt.metadata, {
      deadline: attempt.deadline,
    });
    const cancel = (): void => call.cancel();
    attempt.closing.addEventListener("abort", cancel);
    call.on("error", () => {}).on("status", () => attempt.closing.removeEventListener("abort", cancel));
    for await (const reply of call as AsyncIterable<ReadResp>) {
      if (reply.hasStreamNotFound()) throw streamNotFound(stream);
      const message = reply.getEvent();
      const read = message && readEventOf(stream, message);
      if (!read || cursorOf(stream, read) === skipped) continue;
      if (!hasRoom) cancel();
      if (!hasRoom || events.length >= count) return { events, atEnd: false };
      events.push(read);
      hasRoom = budget.add(read);
    }
    return { events, atEnd: true };
  } catch (error) {
    throw errorOfCall(error, attempt, { verb: "read", stream });
  }
}

/** Only an event's own position is valid in `$all`, and it lies just before that event. */
async function readLog(attempt: Attempt, options: ReadOptions): Promise<EventPage> {
  const { from, exclusive, backwards, count } = options;
  if (!backwards) return fetchPage(attempt, ALL, from || "start", options, exclusive ? from : undefined);
  if (from === undefined || exclusive || count === 0) return fetchPage(attempt, ALL, from ?? "end", options);
  const at = await fetchPage(attempt, ALL, from, { ...options, backwards: false, count: 1 });
  const own = at.events.filter((read) => cursorOf(ALL, read) === from);
  const before = await fetchPage(attempt, ALL, from, { ...options, count: count - own.length });
  return { ...before, events: [...own, ...before.events] };
}

export function readPage(cluster: Cluster, stream: string, options: ReadOptions): Promise<EventPage> {
  const { from, exclusive, backwards } = options;
  return cluster.call((attempt) => {
    if (stream === ALL) return readLog(attempt, options);
    const start = from === undefined ? (backwards ? "end" : "start") : Math.max(0, from);
    return fetchPage(attempt, stream, start, options, exclusive ? from : undefined);
  });
}
