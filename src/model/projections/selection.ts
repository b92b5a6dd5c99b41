import { membersOf } from "../json.ts";
import { LINK_TYPE, type ReadEvent, recordOf } from "../streams/events.ts";
import { streamDeletedBy } from "../streams/stream-metadata.ts";
import { isAboutUserStream, isMetadataStream, isSystemStream } from "../streams/stream-names.ts";
import { textOf } from "../text/text.ts";
import type { ProjectionDefinition } from "./definition.ts";
import { packDeadLink, packDeletion, packEvent } from "./packed-event.ts";

/** What a projection gets of an event that was read, as a `PackedEvent`, if anything. */
export type Selector = (read: ReadEvent) => string | undefined;

/** A category marks a deleted stream with a link of its own. */
function isDeleteMarker({ origin, link, event }: ReadEvent): boolean {
  if (origin === undefined || !link || (event && !isMetadataStream(event.stream))) return false;
  return "$deleted" in membersOf(textOf(link.metadata));
}

/** With `explains`, also what no handler will get, so that the debugger can say why. */
export function selectorOf(definition: ProjectionDefinition, explains: boolean): Selector {
  const types = definition.eventTypes && new Set(definition.eventTypes);
  const ifHandled = (read: ReadEvent): string | undefined => {
    if (!read.event) return explains ? packDeadLink(read) : undefined;
    return explains || !types || types.has(read.event.type) ? packEvent(read, read.event) : undefined;
  };
  if (!definition.allStreams) {
    return (read) => {
      if (!isDeleteMarker(read)) return ifHandled(read);
      return definition.handlesDeletes ? packDeletion(read, read.origin as string) : undefined;
    };
  }
  return (read) => {
    const record = recordOf(read);
    if (!isAboutUserStream(record.stream) || (record.type === LINK_TYPE && !definition.includesLinks)) return undefined;
    const deleted = definition.handlesDeletes ? streamDeletedBy(record) : undefined;
    if (deleted !== undefined) return packDeletion(read, deleted);
    // A server finds named types through their `$et-` streams, where a removed event is a dead link.
    return types && (read.removed || isSystemStream(record.stream)) ? undefined : ifHandled(read);
  };
}
