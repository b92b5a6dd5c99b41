import { membersOf } from "../../../model/json.ts";
import { linkTargetOf, type ReadEvent, recordOf } from "../../../model/streams/events.ts";
import type { ConsumerStrategy } from "../../../model/subscriptions/subscription-config.ts";
import { textOf } from "../../../model/text/text.ts";
import { BUCKET_COUNT, isPinned } from "./strategies.ts";

/** The 32-bit FNV-1a hash. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}

/** Returns the bucket of an event. The pinned strategies send all events of one bucket to the same consumer. */
export function bucketOf(strategy: ConsumerStrategy, read: ReadEvent): number {
  if (!isPinned(strategy)) return 0;
  const event = read.event ?? recordOf(read);
  const correlation = strategy === "PinnedByCorrelation" ? membersOf(textOf(event.metadata)).$correlationId : undefined;
  const key = typeof correlation === "string" ? correlation : (linkTargetOf(event) ?? event).stream;
  return hashOf(key) % BUCKET_COUNT;
}
