// Finds the event up to which a group has answered everything.

import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { hasPosition, type RecordedEvent } from "../../../model/streams/events.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import type { SubscriptionDefinition } from "../../../model/subscriptions/config-event.ts";
import { subscriptionKey } from "../../../model/subscriptions/subscription-id.ts";
import { hasFlag } from "../../../model/subscriptions/subscription-status.ts";
import type { CreationFinder } from "./creation-positions.ts";
import { findCheckpoint, groupEvents } from "./group-events.ts";

export interface GroupProgress {
  /** The last event that the group need not deliver, with its position in the source. It is absent if there is none. */
  lastAnswered?: Pick<RecordedEvent, "id" | "position">;
  /** Set if the source cannot show how far the group is, so that `lastAnswered` may be well short of that. */
  isUncertain?: boolean;
}

/** Describes the last answered event by where to look for it, going backwards through the group's events. */
interface BackwardSearch {
  from?: number;
  exclusive?: boolean;
  /** Passes over the entries at or after this position in `$all`. */
  beforePosition?: number;
  /** Passes over this many further events. */
  skip?: number;
}

async function searchBackwards(
  streams: Streams,
  group: SubscriptionDefinition,
  { beforePosition = Number.POSITIVE_INFINITY, skip = 0, ...start }: BackwardSearch,
): Promise<GroupProgress> {
  let skipped = 0;
  try {
    for await (const { event, entryPosition } of groupEvents(streams, group, { ...start, backwards: true })) {
      // Without a position the event cannot be found in the source's log, and a guess could make the group skip events.
      if (!hasPosition(event)) return { isUncertain: true };
      if (entryPosition >= beforePosition || skipped++ < skip) continue;
      return { lastAnswered: { id: event.id, position: event.position } };
    }
    return {};
  } catch (error) {
    // A server rejects a position in `$all` at which no event starts.
    if (hasCode(error, "invalid")) return { isUncertain: true };
    throw error;
  }
}

async function findByStartSetting(
  streams: Streams,
  group: SubscriptionDefinition,
  findCreation: CreationFinder,
): Promise<GroupProgress> {
  const { startFrom } = group.config;
  if (startFrom === "start") return {};
  if (startFrom !== "end") return searchBackwards(streams, group, { from: startFrom, exclusive: true });
  // A group that starts at the end owes every event that was written after its creation.
  const beforePosition = await findCreation(subscriptionKey(group));
  return beforePosition === undefined ? { isUncertain: true } : searchBackwards(streams, group, { beforePosition });
}

/**
 * On a server, events that a filter rejects move the checkpoint even past matching events that have not been sent. So a
 * checkpoint at a rejected event holds only as far as the group's buffers confirm it. Returns undefined if they cannot.
 */
async function findByBuffers(
  { streams, subscriptions }: Backend,
  group: SubscriptionDefinition,
  checkpoint: number,
): Promise<GroupProgress | undefined> {
  const status = await subscriptions.status(group);
  if (!hasFlag(status, "Live")) return undefined;
  const { readBuffer, retryBuffer, inFlight, lastKnown } = status;
  if (inFlight + retryBuffer === 0) {
    return searchBackwards(streams, group, {
      from: readBuffer > 0 ? (lastKnown ?? checkpoint) : checkpoint,
      skip: readBuffer,
    });
  }
  const skip = group.config.historyBufferSize + group.config.liveBufferSize;
  return { ...(await searchBackwards(streams, group, { from: checkpoint, skip })), isUncertain: true };
}

export async function findProgress(
  source: Backend,
  group: SubscriptionDefinition,
  findCreation: CreationFinder,
): Promise<GroupProgress> {
  const { streams } = source;
  const checkpoint = await findCheckpoint(streams, group);
  if (checkpoint === undefined) return findByStartSetting(streams, group, findCreation);
  const progress = await searchBackwards(streams, group, { from: checkpoint });
  const isAtRejectedEvent = group.filter !== undefined && progress.lastAnswered?.position !== checkpoint;
  if (!isAtRejectedEvent || (await source.info()).engine !== "server") return progress;
  const confirmed = await findByBuffers(source, group, checkpoint);
  return confirmed ?? { ...(await findByStartSetting(streams, group, findCreation)), isUncertain: true };
}
