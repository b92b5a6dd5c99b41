// Implements the gRPC Read method, which serves both reads and subscriptions.

import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type ReadReq, ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { cursorOf, END_OF_STREAM, type ReadEvent } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { filterOf, type SubscriptionFilter } from "../../model/streams/subscription-filter.ts";
import { readEventMessage } from "../../wire/events.ts";
import { numberOf, streamIdentifier, streamOf } from "../../wire/scalars.ts";
import { subscriptionFilterOf } from "../../wire/subscription-settings.ts";
import { type CallContext, required } from "./call.ts";

const PAGE_SIZE = 500;
const DEFAULT_SEARCH_WINDOW = 32;
const BACKWARDS = 1;

interface ReadRequest {
  stream: string;
  from: number | "start" | "end";
  resolveLinks: boolean;
  filter?: SubscriptionFilter;
  replyOf(read: ReadEvent): ReadResp;
}

function parseReadRequest(options: ReadReq.Options): ReadRequest {
  const streamOptions = options.getStream();
  const target = required(streamOptions ?? options.getAll(), "stream");
  const cursorText = streamOptions
    ? streamOptions.hasRevision()
      ? streamOptions.getRevision()
      : undefined
    : options.getAll()?.getPosition()?.getCommitPosition();
  const startCursor = cursorText === undefined ? undefined : numberOf(cursorText);
  const filter = options.getFilter();
  if (filter && streamOptions) throw new EstuiError("invalid", `A filter works on ${ALL} only.`);
  const usesStructuredUuids = !options.getUuidOption()?.hasString();
  return {
    stream: streamOptions ? streamOf(streamOptions.getStreamIdentifier()) : ALL,
    from: target.hasEnd() || startCursor === END_OF_STREAM ? "end" : (startCursor ?? "start"),
    resolveLinks: options.getResolveLinks(),
    filter: filter && subscriptionFilterOf(filter),
    replyOf: (read) => new ReadResp().setEvent(readEventMessage(read, usesStructuredUuids)),
  };
}

async function* read(
  streams: Streams,
  request: ReadRequest,
  options: ReadReq.Options,
  signal: AbortSignal,
): AsyncIterable<ReadResp> {
  const { stream, resolveLinks } = request;
  const backwards = options.getReadDirection() === BACKWARDS;
  const filter = request.filter && filterOf(request.filter);
  let from = request.from === "end" ? END_OF_STREAM : request.from === "start" ? 0 : request.from;
  // A position in `$all` points just before its event, so a backward read from it excludes that event.
  let exclusive = backwards && stream === ALL;
  let remaining = numberOf(options.getCount());
  try {
    do {
      const count = filter ? PAGE_SIZE : Math.min(remaining, PAGE_SIZE);
      const { events, atEnd } = await streams.read(stream, { from, exclusive, backwards, count, resolveLinks });
      const matching = (filter?.(events) ?? events).slice(0, remaining);
      for (const event of matching) yield request.replyOf(event);
      remaining -= matching.length;
      const last = events.at(-1);
      if (atEnd || !last) break;
      [from, exclusive] = [cursorOf(stream, last), true];
      await nextTurn();
    } while (remaining > 0 && !signal.aborted);
    if (stream !== ALL && (options.getControlOption()?.getCompatibility() ?? 0) >= 1) {
      yield new ReadResp().setLastStreamPosition(String((await streams.info(stream)).revision));
    }
  } catch (error) {
    if (!hasCode(error, "stream-not-found")) throw error;
    yield new ReadResp().setStreamNotFound(new ReadResp.StreamNotFound().setStreamIdentifier(streamIdentifier(stream)));
  }
}

function checkpointReply(position: number): ReadResp {
  const text = String(position);
  return new ReadResp().setCheckpoint(new ReadResp.Checkpoint().setCommitPosition(text).setPreparePosition(text));
}

async function* subscribe(
  streams: Streams,
  request: ReadRequest,
  options: ReadReq.Options,
  signal: AbortSignal,
): AsyncIterable<ReadResp> {
  const { stream, from, resolveLinks, filter } = request;
  if (options.getReadDirection() === BACKWARDS) throw new EstuiError("invalid", "A subscription cannot go backwards.");
  const window = options.getFilter()?.getMax() || DEFAULT_SEARCH_WINDOW;
  const interval = window * (options.getFilter()?.getCheckpointintervalmultiplier() || 1);
  const after = from === "start" ? undefined : from;
  let checkpoint = from === "end" ? undefined : from === "start" ? 0 : from;
  /** Yields the checkpoints that are due. Positions count events, so one is due every `interval` positions. */
  function* checkpointsUpTo(position: number): Iterable<ReadResp> {
    checkpoint ??= position;
    for (; filter && checkpoint + interval <= position; checkpoint += interval)
      yield checkpointReply(checkpoint + interval);
  }
  let phase: "new" | "catching-up" | "live" = "new";
  for await (const { events, atEnd, reached } of streams.subscribe(stream, { after, resolveLinks, filter }, signal)) {
    // Confirm only after the first page, because a client may append once confirmed and expects to see that event.
    if (phase === "new") {
      yield new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation().setSubscriptionId(randomUUID()));
      phase = "catching-up";
    }
    for (const event of events) {
      yield* checkpointsUpTo(cursorOf(stream, event) - 1);
      yield request.replyOf(event);
    }
    if (reached !== undefined) yield* checkpointsUpTo(reached);
    if (phase === "live" || !atEnd) continue;
    if (reached !== undefined && reached !== checkpoint) yield checkpointReply(reached);
    checkpoint = reached;
    yield new ReadResp().setCaughtUp(new ReadResp.CaughtUp());
    phase = "live";
  }
}

export function repliesToRead(
  message: ReadReq,
  { node, signal, require: requirePermission }: CallContext,
): AsyncIterable<ReadResp> {
  const options = required(message.getOptions(), "options");
  const request = parseReadRequest(options);
  requirePermission({ reads: request.stream });
  return (options.hasSubscription() ? subscribe : read)(node.backend.streams, request, options, signal);
}
