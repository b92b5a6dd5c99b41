import { membersOf } from "../../model/json.ts";
import { addressOf, LINK_TYPE, type NewEvent, type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { metadataStreamOf } from "../../model/streams/stream-names.ts";
import { intersectionOf, subtractRanges, unionOf } from "../../model/subscriptions/number-ranges.ts";
import { type NumberRange, parkedStateOf } from "../../model/subscriptions/parked-state.ts";
import { parkedStreamOf, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import type { LogWriter } from "../store/log-writer.ts";
import { emptyHiddenEvent } from "../store/stream-changes.ts";
import { findStream, firstVisible } from "../store/stream-rows.ts";
import { readMetadataText, writeMetadataJson } from "./metadata-json.ts";

const ADMINS_ONLY_ACL = { $r: "$admins", $w: "$admins", $d: "$admins", $mr: "$admins", $mw: "$admins" };

/** A longer reason is cut off, so that a reply can neither exceed the size of an event nor fill the memory. */
export const MAX_REASON_LENGTH = 16_384;

/** The entries of a parked stream that are not removed, by their numbers. */
export interface ParkedNumbers {
  parked: NumberRange[];
  replaying: NumberRange[];
}

/** Returns the number of a message that was read from a parked stream. */
export function numberOf(read: ReadEvent): number {
  return recordOf(read).revision;
}

export function readParkedNumbers(db: Database, id: SubscriptionId): ParkedNumbers {
  const stream = findStream(db, parkedStreamOf(id));
  if (!stream) return { parked: [], replaying: [] };
  const state = parkedStateOf(readMetadataText(db, stream.name));
  const kept = subtractRanges(unionOf([[firstVisible(db, stream), stream.last]]), unionOf(state.removed));
  const replaying = intersectionOf(kept, unionOf(state.replaying));
  return { parked: subtractRanges(kept, replaying), replaying };
}

/** Removes every entry that is not listed. Call it before anything is appended to the stream in the same job. */
export function writeParkedNumbers(log: LogWriter, id: SubscriptionId, { parked, replaying }: ParkedNumbers): void {
  const { name, last } = log.stream(parkedStreamOf(id));
  const kept = unionOf(parked, replaying);
  const truncateBefore = kept[0]?.[0] ?? last + 1;
  const removed = subtractRanges([[truncateBefore, last]], kept);
  writeMetadataJson(log, name, {
    ...membersOf(readMetadataText(log.db, name) ?? ""),
    $tb: truncateBefore,
    $acl: ADMINS_ONLY_ACL,
    replaying: replaying.length > 0 ? replaying : undefined,
    removed: removed.length > 0 ? removed : undefined,
  });
  // Scattered numbers make the metadata large, and a replay writes it many times.
  emptyHiddenEvent(log, log.stream(metadataStreamOf(name)));
}

/** Builds the link that parks a message. A dead link is parked with its own body. */
export function createParkedLink(read: ReadEvent, reason: string, now: number): NewEvent {
  const { revision, data } = recordOf(read);
  const added = new Date(now).toISOString().replace("Z", "+00:00");
  return {
    type: LINK_TYPE,
    isJson: false,
    data: read.event ? bytesOf(addressOf(read.event)) : data,
    metadata: bytesOf(JSON.stringify({ added, reason, subscriptionEventNumber: revision || undefined })),
  };
}
