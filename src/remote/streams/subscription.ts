import { setTimeout as sleep } from "node:timers/promises";
import { ReadReq, type ReadResp } from "@eventstore/db-client/generated/streams_pb.js";
import type { ClientReadableStream } from "@grpc/grpc-js";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { cursorOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { EventPage, SubscribeOptions } from "../../model/streams/streams.ts";
import { filterOf } from "../../model/streams/subscription-filter.ts";
import type { Attempt, Cluster } from "../connection/cluster.ts";
import { noAnswer } from "../connection/failures.ts";
import { errorOfCall } from "../connection/grpc-errors.ts";
import { readEventOf, readOptions, readPage } from "./reader.ts";

const PAGE_EVENTS = 500;
const FIRST_RETRY_MS = 200;
const LONGEST_RETRY_MS = 5_000;

interface Line {
  attempt: Attempt;
  call: ClientReadableStream<ReadResp>;
  replies: AsyncIterator<ReadResp>;
}

/** Settles once the server has confirmed it. A subscription has no deadline, but its confirmation does. */
async function open(
  attempt: Attempt,
  stream: string,
  after: number | undefined,
  resolveLinks: boolean | undefined,
  signal: AbortSignal,
): Promise<Line> {
  const options = readOptions(stream, after ?? "start", resolveLinks).setSubscription(
    new ReadReq.Options.SubscriptionOptions(),
  );
  let isLate = false;
  let timer: NodeJS.Timeout | undefined;
  try {
    const call = attempt.streams.read(new ReadReq().setOptions(options), attempt.metadata);
    const cancel = (): void => call.cancel();
    signal.addEventListener("abort", cancel);
    call.on("error", () => {}).on("status", () => signal.removeEventListener("abort", cancel));
    timer = setTimeout(
      () => {
        isLate = true;
        cancel();
      },
      signal.aborted ? 0 : attempt.deadline - Date.now(),
    );
    const replies = call[Symbol.asyncIterator]();
    await replies.next();
    return { attempt, call, replies };
  } catch (error) {
    // Our own cancelling says nothing about the connection, which other calls are using.
    signal.throwIfAborted();
    throw isLate ? noAnswer(attempt.facts.address) : errorOfCall(error, attempt, { verb: "read", stream });
  } finally {
    clearTimeout(timer);
  }
}

async function* pagesOf({ attempt, call, replies }: Line, stream: string): AsyncIterable<EventPage> {
  let page: EventPage = { events: [], atEnd: false };
  try {
    for (let next = await replies.next(); !next.done; next = await replies.next()) {
      const message = next.value.getEvent();
      const isNews = next.value.hasCaughtUp() && !page.atEnd;
      page.atEnd ||= isNews;
      if (message) page.events.push(readEventOf(stream, message));
      if (!isNews && (page.events.length === 0 || (call.readableLength > 0 && page.events.length < PAGE_EVENTS)))
        continue;
      yield page;
      page = { events: [], atEnd: page.atEnd };
    }
    throw new EstuiError("unavailable", "The server ended the subscription.");
  } catch (error) {
    throw errorOfCall(error, attempt, { verb: "read", stream });
  } finally {
    call.cancel();
  }
}

/** Found now, because to ask for the end again after an outage would pass over what came meanwhile. */
async function endOf(cluster: Cluster, stream: string): Promise<number | undefined> {
  try {
    const [last] = (await readPage(cluster, stream, { backwards: true, count: 1 })).events;
    return last && cursorOf(stream, last);
  } catch (error) {
    if (hasCode(error, "stream-not-found")) return undefined;
    throw error;
  }
}

/** Once it has begun, it outlasts any outage, and goes on after the last event that it gave. */
export async function* subscribe(
  cluster: Cluster,
  stream: string,
  options: SubscribeOptions,
  ending: AbortSignal,
): AsyncIterable<EventPage> {
  const signal = AbortSignal.any([ending, cluster.closing]);
  const filter = options.filter && filterOf(options.filter);
  let after = options.after === "end" ? await endOf(cluster, stream) : options.after;
  if (after !== undefined && after < (stream === ALL ? 1 : 0)) after = undefined;
  for (let retryMs: number | undefined; !signal.aborted; ) {
    try {
      const line = await cluster.call((attempt) => open(attempt, stream, after, options.resolveLinks, signal));
      retryMs = FIRST_RETRY_MS;
      for await (const page of pagesOf(line, stream)) {
        const last = page.events.at(-1);
        if (last) after = cursorOf(stream, last);
        yield filter ? { ...page, events: filter(page.events), reached: after } : page;
      }
    } catch (error) {
      if (signal.aborted) return;
      if (retryMs === undefined || !hasCode(error, "unavailable")) throw error;
      yield { events: [], atEnd: false, outage: error.message };
      await sleep(retryMs, undefined, { signal }).catch(() => {});
      retryMs = Math.min(LONGEST_RETRY_MS, 2 * retryMs);
    }
  }
}
