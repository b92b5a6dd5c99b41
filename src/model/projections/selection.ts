import { membersOf } from "../json.ts";
import { LINK_TYPE, type ReadEvent, recordOf } from "../streams/events.ts";
import { streamDeletedBy } from "../streams/stream-metadata.ts";
import { isAboutUserStream, isMetadataStream, isSystemStream } from "../streams/stream-names.ts";
import { textOf } from "../text/text.ts";
import type { ProjectionDefinition } from "./definition.ts";
import { packDeadLink, packDeletion, packEvent } from "./packed-event.ts";

/** Returns the text of the `PackedEvent` that a projection receives for an event, or undefined if it gets nothing. */
export type Selector = (read: ReadEvent) => string | undefined;

/** Whether this is the link with which a category stream records that one of its streams was deleted. */
function isDeleteMarker({ origin, link, event }: ReadEvent): boolean {
  if (origin === undefined || !link || (event && !isMetadataStream(event.stream))) return false;
  return "$deleted" in membersOf(textOf(link.metadata));
}

/** With `includesUnhandled`, events that no handler will receive are selected too, so the debugger can say why. */
export function selectorOf(definition: ProjectionDefinition, includesUnhandled: boolean): Selector {
  const types = definition.eventTypes && new Set(definition.eventTypes);
  const packIfHandled = (read: ReadEvent): string | undefined => {
    if (!read.event) return includesUnhandled ? packDeadLink(read) : undefined;
    return includesUnhandled || !types || types.has(read.event.type) ? packEvent(read, read.event) : undefined;
  };
  if (!definition.allStreams) {
    return (read) => {
      if (!isDeleteMarker(read)) return packIfHandled(read);
      return definition.handlesDeletes ? packDeletion(read, read.origin as string) : undefined;
    };
  }
  return (read) => {
    const record = recordOf(read);
    if (!isAboutUserStream(record.stream) || (record.type === LINK_TYPE && !definition.includesLinks)) return undefined;
    const deletedStream = definition.handlesDeletes ? streamDeletedBy(record) : undefined;
    if (deletedStream !== undefined) return packDeletion(read, deletedStream);
    // A server reads named event types from their `$et-` streams, where a removed event is a dead link.
    return types && (read.removed || isSystemStream(record.stream)) ? undefined : packIfHandled(read);
  };
}
