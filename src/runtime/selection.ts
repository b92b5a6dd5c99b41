import type { ProjectionDefinition } from "../model/definition.ts";
import { LINK_TYPE, type ReadEvent, type RecordedEvent, recordOf } from "../model/events.ts";
import { membersOf } from "../model/json.ts";
import { streamDeletedBy } from "../model/stream-metadata.ts";
import { isAboutUserStream, isMetadataStream, isSystemStream, subjectOf } from "../model/stream-names.ts";
import { textOf } from "../model/text.ts";
import type { WireEvent, WireItem } from "./protocol.ts";

/** What a projection gets of an event that was read: the event, the name of a deleted stream, or nothing. */
export type Selector = (read: ReadEvent) => RecordedEvent | string | undefined;

/** A category marks a deleted stream with a link of its own. */
function isDeleteMarker({ origin, link, event }: ReadEvent): boolean {
  if (origin === undefined || !link || (event && !isMetadataStream(event.stream))) return false;
  return "$deleted" in membersOf(textOf(link.metadata));
}

export function selectorOf(definition: ProjectionDefinition): Selector {
  const types = definition.eventTypes && new Set(definition.eventTypes);
  const ifHandled = (event?: RecordedEvent): RecordedEvent | undefined =>
    event && (!types || types.has(event.type)) ? event : undefined;
  if (!definition.allStreams) {
    return (read) => {
      if (!isDeleteMarker(read)) return ifHandled(read.event);
      return definition.handlesDeletes ? read.origin : undefined;
    };
  }
  return (read) => {
    const record = recordOf(read);
    if (!isAboutUserStream(record.stream) || (record.type === LINK_TYPE && !definition.includesLinks)) return undefined;
    const deleted = definition.handlesDeletes ? streamDeletedBy(record) : undefined;
    if (deleted !== undefined) return deleted;
    // A server finds named types through their `$et-` streams, where a removed event is a dead link.
    return types && (read.removed || isSystemStream(record.stream)) ? undefined : ifHandled(read.event);
  };
}

export function wireItemOf(read: ReadEvent, selected: RecordedEvent | string): WireItem {
  if (typeof selected === "string") return selected;
  const { stream, revision, type, id, created, isJson, data, metadata } = selected;
  return [
    read.origin ?? subjectOf(recordOf(read).stream),
    stream,
    revision,
    type,
    id,
    created,
    isJson,
    textOf(data),
    metadata.length > 0 ? textOf(metadata) : "",
    read.link ? textOf(read.link.metadata) : "",
  ] satisfies WireEvent;
}
