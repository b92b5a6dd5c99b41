// Describes a store's groups in terms that also hold in another store, where positions and revisions may differ.

import { mapConcurrently } from "../../../model/async/map-concurrently.ts";
import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import type { RecordedEvent } from "../../../model/streams/events.ts";
import { isIndexStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { parseConfigBody, type SubscriptionDefinition } from "../../../model/subscriptions/config-event.ts";
import { isStillParked, parkedStateOf } from "../../../model/subscriptions/parked-state.ts";
import {
  parkedStreamOf,
  SUBSCRIPTION_CONFIG_STREAM,
  type SubscriptionId,
} from "../../../model/subscriptions/subscription-id.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { textOf } from "../../../model/text/text.ts";
import { createCreationFinder } from "./creation-positions.ts";
import { findLastEvent, findReferenceId, pagesIfAny } from "./group-events.ts";
import { findProgress, type GroupProgress } from "./last-answered.ts";

/** In an index stream, `id` is that of the linked event, because each store gives its links their own ids. */
export type EventReference = Pick<RecordedEvent, "stream" | "revision" | "id">;

export interface ParkedSnapshot {
  /** The event that was parked. It is absent if the source has deleted it. */
  event?: EventReference;
  /** The metadata of the entry in the parked stream, which holds the reason. */
  metadata?: Uint8Array;
  created?: number;
  /** Whether the message was replayed, but is not answered yet. */
  isQueued: boolean;
}

export interface SubscriptionSnapshot extends SubscriptionDefinition, GroupProgress {
  parked: ParkedSnapshot[];
}

export interface StoreSubscriptions {
  groups: SubscriptionSnapshot[];
  /** The event that lists the groups. It is absent if the store has never had one. */
  configEvent?: RecordedEvent;
  /** Why some or all of the groups could not be read. */
  problem?: string;
}

/** A group on an index stream that does not resolve links parks the links of the index. */
async function referenceTo(streams: Streams, event: RecordedEvent): Promise<EventReference | undefined> {
  const { stream, revision } = event;
  const id = isIndexStream(stream) ? await findReferenceId(streams, event) : event.id;
  return id === undefined ? undefined : { stream, revision, id };
}

async function readParked(streams: Streams, id: SubscriptionId): Promise<ParkedSnapshot[]> {
  const stream = parkedStreamOf(id);
  const state = parkedStateOf(await streams.metadata(stream));
  const stateWithoutReplays = { ...state, replaying: [] };
  const parked: ParkedSnapshot[] = [];
  for await (const page of pagesIfAny(streams, stream, { resolveLinks: true })) {
    const entries = page.flatMap(({ event, link }) =>
      link && isStillParked(stateWithoutReplays, link.revision) ? [{ event, link }] : [],
    );
    const references = await mapConcurrently(entries, async ({ event }) => event && referenceTo(streams, event));
    for (const [index, { link }] of entries.entries()) {
      parked.push({
        event: references[index],
        // The copy keeps a server's whole response from staying in memory.
        metadata: Uint8Array.from(link.metadata),
        created: link.created,
        isQueued: !isStillParked(state, link.revision),
      });
    }
  }
  return parked;
}

async function readGroups(source: Backend): Promise<StoreSubscriptions> {
  const { streams } = source;
  const configEvent = await findLastEvent(streams, SUBSCRIPTION_CONFIG_STREAM);
  if (!configEvent) return { groups: [] };
  const stored = parseConfigBody(textOf(configEvent.data));
  if (!stored)
    return { groups: [], problem: `The last event of ${SUBSCRIPTION_CONFIG_STREAM} is not a list of groups.` };
  const findCreation = createCreationFinder(streams, configEvent);
  const groups: SubscriptionSnapshot[] = [];
  for (const definition of stored.groups) {
    // The checkpoint is read first. Otherwise it could pass a message that is parked between the two reads.
    const progress = await findProgress(source, definition, findCreation);
    groups.push({ ...definition, ...progress, parked: await readParked(streams, definition) });
  }
  const { length: unreadable } = stored.unreadable;
  const problem = `${SUBSCRIPTION_CONFIG_STREAM} lists ${countOf(unreadable, "group")} whose settings cannot be read.`;
  return { groups, configEvent, problem: unreadable > 0 ? problem : undefined };
}

/**
 * Reads every group of a store, and writes nothing. Call it before reading the events, so that they include all that
 * the groups refer to.
 */
export async function readSnapshots(source: Backend): Promise<StoreSubscriptions> {
  try {
    return await readGroups(source);
  } catch (error) {
    if (!hasCode(error, "access-denied")) throw error;
    return { groups: [], problem: error.message };
  }
}
