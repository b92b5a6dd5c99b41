import { indexLinkMetadata } from "../../model/projections/packed-event.ts";
import {
  addressOf,
  LINK_TYPE,
  linkTargetOf,
  type RecordedEvent,
  STREAM_REFERENCE_TYPE,
} from "../../model/streams/events.ts";
import { streamDeletedBy } from "../../model/streams/stream-metadata.ts";
import { CATEGORY_PREFIX, CATEGORY_STREAMS_PREFIX, CORRELATION_PREFIX } from "../../model/streams/stream-names.ts";
import { bytesOf } from "../../model/text/text.ts";
import type { StreamRow } from "./stream-rows.ts";

/**
 * Whether the index entry links to the target of `event` and not to `event` itself. Only a category stream does that,
 * and only when the event is a link.
 */
export function linksToTarget(index: StreamRow, event: RecordedEvent): boolean {
  return event.type === LINK_TYPE && index.name.startsWith(CATEGORY_PREFIX) && linkTargetOf(event) !== undefined;
}

/** The members of a link's metadata that only this kind of index has, as JSON without the braces. */
function indexSpecificMetadata(index: StreamRow, event: RecordedEvent): string {
  if (index.name.startsWith(CORRELATION_PREFIX)) return `"$eventTimestamp":"${new Date(event.created).toISOString()}"`;
  if (!index.name.startsWith(CATEGORY_PREFIX)) return "";
  const deleted = streamDeletedBy(event);
  return `"$o":${JSON.stringify(deleted ?? event.stream)}${deleted === undefined ? "" : ',"$deleted":-1'}`;
}

/** Builds the link event that a server's system projection would have written for an index entry. */
export function createIndexLink(index: StreamRow, revision: number, event: RecordedEvent): RecordedEvent {
  const isReference = index.name.startsWith(CATEGORY_STREAMS_PREFIX);
  const text = isReference ? event.stream : addressOf(event);
  return {
    stream: index.name,
    revision,
    position: event.position,
    // The id is derived, so that it is the same on every read and differs from the id of the linked event.
    id:
      ((Number.parseInt(event.id.slice(0, 8), 16) ^ index.id) >>> 0).toString(16).padStart(8, "0") + event.id.slice(8),
    type: isReference ? STREAM_REFERENCE_TYPE : LINK_TYPE,
    created: event.created,
    isJson: false,
    data: linksToTarget(index, event) ? event.data : bytesOf(text),
    metadata: bytesOf(indexLinkMetadata(event.position, event.id, indexSpecificMetadata(index, event))),
  };
}
