import { mapConcurrently } from "../../../model/async/map-concurrently.ts";
import { addressOf, LINK_TYPE, recordOf } from "../../../model/streams/events.ts";
import { isIndexStream } from "../../../model/streams/stream-names.ts";
import type { ImportedEvent, Streams } from "../../../model/streams/streams.ts";
import { parkedStreamOf } from "../../../model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../../model/text/text.ts";
import { findLastEvent, findReferenceId, pagesIfAny } from "./group-events.ts";
import type { EventReference, SubscriptionSnapshot } from "./snapshots.ts";

const WRITE_BATCH_SIZE = 5_000;

export interface RestoredParked {
  written: number;
  /** The new numbers of the messages that were queued for replay in the source. */
  queued: number[];
}

/** Returns the revision in the target of each event that it has. */
async function findRevisions(target: Streams, events: EventReference[]): Promise<Map<EventReference, number>> {
  const revisions = new Map<EventReference, number>();
  const movedByStream = new Map<string, Map<string, EventReference[]>>();
  await mapConcurrently(events, async (event) => {
    if ((await findReferenceId(target, event)) === event.id) return revisions.set(event, event.revision);
    const moved = movedByStream.get(event.stream) ?? new Map<string, EventReference[]>();
    return movedByStream.set(event.stream, moved.set(event.id, [...(moved.get(event.id) ?? []), event]));
  });
  await mapConcurrently([...movedByStream], async ([stream, moved]) => {
    for await (const page of pagesIfAny(target, stream, { resolveLinks: isIndexStream(stream) })) {
      for (const read of page) {
        for (const event of moved.get(read.event?.id ?? "") ?? []) revisions.set(event, recordOf(read).revision);
      }
    }
  });
  return revisions;
}

/** Writes a group's parked stream in the target, leaving out the messages whose events the target lacks. */
export async function restoreParked(target: Streams, group: SubscriptionSnapshot): Promise<RestoredParked> {
  const stream = parkedStreamOf(group);
  const revisions = await findRevisions(
    target,
    group.parked.flatMap(({ event }) => event ?? []),
  );
  const links: ImportedEvent[] = [];
  const queuedIndexes: number[] = [];
  for (const { event, metadata, created, isQueued } of group.parked) {
    const revision = event && revisions.get(event);
    if (!event || revision === undefined) continue;
    if (isQueued) queuedIndexes.push(links.length);
    const data = bytesOf(addressOf({ stream: event.stream, revision }));
    links.push({ stream, type: LINK_TYPE, isJson: false, data, metadata, created });
  }
  for (let start = 0; start < links.length; start += WRITE_BATCH_SIZE) {
    await target.import(links.slice(start, start + WRITE_BATCH_SIZE));
  }
  // The numbers continue after those of an earlier group with this name.
  const last = queuedIndexes.length > 0 ? await findLastEvent(target, stream) : undefined;
  const queued = last ? queuedIndexes.map((index) => last.revision + 1 - links.length + index) : [];
  return { written: links.length, queued };
}
