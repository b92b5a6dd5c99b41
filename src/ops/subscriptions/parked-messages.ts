// Reads a group's parked messages from its parked stream, which has the same form on every backend.

import { setImmediate } from "node:timers/promises";
import { mapConcurrently } from "../../model/async/map-concurrently.ts";
import { hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import {
  LINK_TYPE,
  type LinkTarget,
  linkTargetOf,
  type ReadEvent,
  type RecordedEvent,
  recordOf,
} from "../../model/streams/events.ts";
import type { ReadOptions, Streams } from "../../model/streams/streams.ts";
import {
  countInRanges,
  numbersInRanges,
  sliceRanges,
  subtractRanges,
  toRanges,
  unionOf,
} from "../../model/subscriptions/number-ranges.ts";
import { type NumberRange, parkedStateOf } from "../../model/subscriptions/parked-state.ts";
import { parkedStreamOf, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { textOf } from "../../model/text/text.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";
import { isRetriesExhausted, readableReason } from "./parked-reason.ts";

export interface ParkedMessage {
  /** The message's revision in the parked stream. It never changes. */
  number: number;
  /** The consumer's text, or the group's if the consumer gave none. */
  reason: string;
  /** Whether the group parked it after the last retry, as opposed to a consumer asking for that. */
  isOutOfRetries: boolean;
  /** In milliseconds since 1970. It is the link's creation time, because `added` in its metadata is a node's local time. */
  parkedAt: number;
  /** The address of the event, which is known even when the event is gone. */
  target?: LinkTarget;
  /** Absent if the event was deleted or truncated. */
  event?: RecordedEvent;
}

const PAGE_SIZE = 1_000;
/** Revisions this close together are fetched in one read, which is cheaper than a request for each. */
const MAX_STEP_IN_READ = 20;

async function readIfExists(streams: Streams, stream: string, options: ReadOptions): Promise<ReadEvent[]> {
  try {
    return (await streams.read(stream, options)).events;
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return [];
    throw error;
  }
}

/** Reads these revisions with their links resolved, and returns those that exist in ascending order. */
async function readRevisions(streams: Streams, stream: string, revisions: number[]): Promise<ReadEvent[]> {
  const wanted = new Set(revisions);
  const runs = await mapConcurrently(toRanges(revisions, MAX_STEP_IN_READ), async ([first, last]) => {
    const run: ReadEvent[] = [];
    for (let from = first; from <= last; ) {
      const count = Math.min(PAGE_SIZE, last - from + 1);
      const events = await readIfExists(streams, stream, { from, count, resolveLinks: true });
      const newest = events.at(-1);
      if (!newest) break;
      // A read that starts at a truncated revision returns later ones, which belong to another run.
      run.push(...events.filter((read) => recordOf(read).revision <= last && wanted.has(recordOf(read).revision)));
      from = recordOf(newest).revision + 1;
    }
    return run;
  });
  return runs.flat();
}

function toParkedMessage(read: ReadEvent): ParkedMessage {
  const link = recordOf(read);
  const { reason } = membersOf(textOf(link.metadata));
  const stored = typeof reason === "string" ? reason : "";
  return {
    number: link.revision,
    reason: readableReason(stored),
    isOutOfRetries: isRetriesExhausted(stored),
    parkedAt: link.created,
    target: linkTargetOf(link),
    event: read.event,
  };
}

/** A group that does not resolve links parks links to links. This replaces each with its event, if that still exists. */
async function resolveInnerLinks(streams: Streams, messages: ParkedMessage[]): Promise<void> {
  const revisionsByStream = new Map<string, number[]>();
  for (const { event } of messages) {
    if (event?.type !== LINK_TYPE) continue;
    const revisions = revisionsByStream.get(event.stream) ?? [];
    revisions.push(event.revision);
    revisionsByStream.set(event.stream, revisions);
  }
  for (const [stream, revisions] of revisionsByStream) {
    const reads = (await unlessUnavailable(readRevisions(streams, stream, revisions))) ?? [];
    const targets = new Map(reads.map((read) => [recordOf(read).revision, read.event]));
    for (const message of messages) {
      const event = message.event?.stream === stream ? targets.get(message.event.revision) : undefined;
      if (event) Object.assign(message, { event, target: { stream: event.stream, revision: event.revision } });
    }
  }
}

/**
 * Returns the numbers of the messages that are parked now. It takes three small reads, however many there are, so a
 * list can show its length at once and fetch rows with `sliceRanges` and `readParked`.
 */
export async function findParkedNumbers(streams: Streams, id: SubscriptionId): Promise<NumberRange[]> {
  const stream = parkedStreamOf(id);
  const [newest] = await readIfExists(streams, stream, { backwards: true, count: 1 });
  if (!newest) return [];
  const { truncateBefore, replaying, removed } = parkedStateOf(await streams.metadata(stream));
  const last = recordOf(newest).revision;
  if (truncateBefore > last) return [];
  // `$maxCount` or `$maxAge` may hide more than `$tb` does.
  const [oldest] = await readIfExists(streams, stream, { from: truncateBefore, count: 1 });
  if (!oldest) return [];
  return subtractRanges([[recordOf(oldest).revision, last]], unionOf(replaying, removed));
}

/** Reads the messages with these numbers, in ascending order. One that has left the parked stream is left out. */
export async function readParked(streams: Streams, id: SubscriptionId, numbers: number[]): Promise<ParkedMessage[]> {
  const messages = (await readRevisions(streams, parkedStreamOf(id), numbers)).map(toParkedMessage);
  await resolveInnerLinks(streams, messages);
  return messages;
}

export interface ParkedScanOptions {
  /** Aborting rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each page, with the number of messages read so far. */
  onProgress?(read: number, total: number): void;
}

/** Later pages are sized to hold about this much, so that large events do not fill the memory. */
const PAGE_BYTES = 8 * 1024 * 1024;
const FIRST_PAGE_SIZE = 20;

function nextPageSize(messages: ParkedMessage[]): number {
  const bytes = messages.reduce((sum, { event }) => sum + (event?.data.length ?? 0), 1);
  return Math.min(PAGE_SIZE, Math.ceil((Math.max(1, messages.length) * PAGE_BYTES) / bytes));
}

/** Reads the messages with these numbers one page at a time, oldest first. */
export async function* parkedPages(
  streams: Streams,
  id: SubscriptionId,
  numbers: NumberRange[],
  { signal, onProgress }: ParkedScanOptions = {},
): AsyncGenerator<ParkedMessage[]> {
  const total = countInRanges(numbers);
  for (let offset = 0, pageSize = FIRST_PAGE_SIZE; offset < total; ) {
    signal?.throwIfAborted();
    const messages = await readParked(streams, id, numbersInRanges(sliceRanges(numbers, offset, pageSize)));
    yield messages;
    offset = Math.min(total, offset + pageSize);
    pageSize = nextPageSize(messages);
    onProgress?.(offset, total);
    // Reads on the embedded backend resolve as microtasks, so yield to the event loop to let signals and timers run.
    await setImmediate();
  }
}
