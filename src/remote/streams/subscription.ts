import { setTimeout as sleep } from "node:timers/promises";
import { ReadReq, type ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import type { ClientReadableStream } from "@grpc/grpc-js";
import { EstuiError, hasCode, messageOf } from "../../model/errors.ts";
import { cursorOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { EventPage, SubscribeOptions } from "../../model/streams/streams.ts";
import { filterOf } from "../../model/streams/subscription-filter.ts";
import type { CallAttempt, ClusterConnection } from "../connection/cluster-connection.ts";
import { isLeader } from "../connection/cluster-view.ts";
import { timeoutError } from "../connection/connection-errors.ts";
import { translateGrpcError } from "../connection/grpc-errors.ts";
import { buildReadOptions, readPage, toReadEvent } from "./reader.ts";

const MAX_PAGE_SIZE = 500;
const FIRST_RETRY_MS = 200;
const MAX_RETRY_MS = 5_000;
const NODE_BEHIND_MESSAGE = "The node that answers does not have the last event that was read yet.";

/** The connections on which the server has sent `CaughtUp`, which a server before 23.10 never does. */
const sendsCaughtUp = new WeakSet<ClusterConnection>();

/** Tells `receivePages` when a subscription is live, on a server that may not say so. */
interface CatchUp {
  /** Whether an event at this cursor is at or past the end that the stream had before subscribing. */
  hasReachedEnd(cursor: number | undefined): boolean;
  onCaughtUp(): void;
}

interface OpenSubscription {
  attempt: CallAttempt;
  call: ClientReadableStream<ReadResp>;
  responses: AsyncIterator<ReadResp>;
}

/** Resolves once the server has confirmed the subscription. The deadline applies only to that confirmation. */
async function openSubscription(
  attempt: CallAttempt,
  stream: string,
  after: number | undefined,
  resolveLinks: boolean | undefined,
  signal: AbortSignal,
): Promise<OpenSubscription> {
  const options = buildReadOptions(stream, after ?? "start", resolveLinks).setSubscription(
    new ReadReq.Options.SubscriptionOptions(),
  );
  let hasTimedOut = false;
  let timer: NodeJS.Timeout | undefined;
  try {
    const call = attempt.streams.read(new ReadReq().setOptions(options), attempt.metadata);
    const cancel = (): void => call.cancel();
    signal.addEventListener("abort", cancel);
    call.on("error", () => {}).on("status", () => signal.removeEventListener("abort", cancel));
    timer = setTimeout(
      () => {
        hasTimedOut = true;
        cancel();
      },
      signal.aborted ? 0 : attempt.deadline - Date.now(),
    );
    const responses = call[Symbol.asyncIterator]();
    await responses.next();
    return { attempt, call, responses };
  } catch (error) {
    // A cancellation by the caller must not be reported as a lost connection, which other calls are still using.
    signal.throwIfAborted();
    throw hasTimedOut
      ? timeoutError(attempt.node.address)
      : translateGrpcError(error, attempt, { verb: "read", stream });
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Groups the events that are already buffered into pages. It also yields a page when the subscription has caught up.
 * It ends when the subscription should move to another node.
 */
async function* receivePages(
  { attempt, call, responses }: OpenSubscription,
  stream: string,
  after: number | undefined,
  catchUp: CatchUp,
): AsyncIterable<EventPage> {
  let page: EventPage = { events: [], atEnd: catchUp.hasReachedEnd(after) };
  // A node that is cut off from its cluster would keep the subscription open, and silent, for ever.
  const { replaced } = attempt;
  const cancel = (): void => call.cancel();
  replaced.addEventListener("abort", cancel);
  try {
    replaced.throwIfAborted();
    if (page.atEnd) yield { events: [], atEnd: true };
    for (let next = await responses.next(); !next.done; next = await responses.next()) {
      const message = next.value.getEvent();
      const read = message && toReadEvent(stream, message);
      if (read) page.events.push(read);
      if (next.value.hasCaughtUp()) catchUp.onCaughtUp();
      const hasJustCaughtUp =
        !page.atEnd && (read ? catchUp.hasReachedEnd(cursorOf(stream, read)) : next.value.hasCaughtUp());
      page.atEnd ||= hasJustCaughtUp;
      if (
        !hasJustCaughtUp &&
        (page.events.length === 0 || (call.readableLength > 0 && page.events.length < MAX_PAGE_SIZE))
      )
        continue;
      yield page;
      page = { events: [], atEnd: page.atEnd };
    }
    throw new EstuiError("unavailable", "The server ended the subscription.");
  } catch (error) {
    if (!replaced.aborted) throw translateGrpcError(error, attempt, { verb: "read", stream });
  } finally {
    replaced.removeEventListener("abort", cancel);
    cancel();
  }
}

/**
 * Resolves "end" to a cursor once, because subscribing from the end again after an outage would skip the events that
 * were written meanwhile.
 */
async function readLastCursor(cluster: ClusterConnection, stream: string): Promise<number | undefined> {
  try {
    const [last] = (await readPage(cluster, stream, { backwards: true, count: 1 })).events;
    return last && cursorOf(stream, last);
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return undefined;
    throw error;
  }
}

/** Reads the stream's end, unless the server is known to report when a subscription reaches it. */
async function planCatchUp(cluster: ClusterConnection, stream: string): Promise<CatchUp> {
  const end = sendsCaughtUp.has(cluster) ? Number.POSITIVE_INFINITY : ((await readLastCursor(cluster, stream)) ?? -1);
  return { hasReachedEnd: (cursor = -1) => cursor >= end, onCaughtUp: () => sendsCaughtUp.add(cluster) };
}

/**
 * Subscribes to a stream. Once confirmed, the subscription reconnects after any outage, and resumes after the last
 * event that it delivered.
 */
export async function* subscribe(
  cluster: ClusterConnection,
  stream: string,
  options: SubscribeOptions,
  callerSignal: AbortSignal,
): AsyncIterable<EventPage> {
  const signal = AbortSignal.any([callerSignal, cluster.closing]);
  const filter = options.filter && filterOf(options.filter);
  let after = options.after === "end" ? await readLastCursor(cluster, stream) : options.after;
  if (after !== undefined && after < (stream === ALL ? 1 : 0)) after = undefined;
  for (let retryMs: number | undefined; !signal.aborted; ) {
    let isOnLeader = true;
    try {
      const catchUp = await planCatchUp(cluster, stream);
      const subscription = await cluster.callToRead((attempt) => {
        isOnLeader = isLeader(attempt.node);
        return openSubscription(attempt, stream, after, options.resolveLinks, signal);
      });
      retryMs = FIRST_RETRY_MS;
      for await (const page of receivePages(subscription, stream, after, catchUp)) {
        const last = page.events.at(-1);
        if (last) after = cursorOf(stream, last);
        yield filter ? { ...page, events: filter(page.events), reached: after } : page;
      }
    } catch (error) {
      if (signal.aborted) return;
      // A node that is behind rejects a position in `$all` that it does not have yet.
      const isBehind = !isOnLeader && hasCode(error, "invalid");
      if (retryMs === undefined || !(isBehind || hasCode(error, "unavailable"))) throw error;
      yield { events: [], atEnd: false, outage: isBehind ? NODE_BEHIND_MESSAGE : messageOf(error) };
      await sleep(retryMs, undefined, { signal }).catch(() => {});
      retryMs = Math.min(MAX_RETRY_MS, 2 * retryMs);
    }
  }
}
