import { mapConcurrently } from "../../model/async/map-concurrently.ts";
import { addressOf, type LinkTarget, linkTargetOf, type RecordedEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { findEventId } from "./same-event.ts";

/** A link event of the source: its own address, and the event that it points to. */
export interface CopiedLink {
  address: string;
  to: LinkTarget;
}

export function findLinks(events: RecordedEvent[]): CopiedLink[] {
  return events.flatMap((event) => {
    const to = linkTargetOf(event);
    return to ? [{ address: addressOf(event), to }] : [];
  });
}

/**
 * Returns, in order, the links that resolve to different events in the source and the target, and those for which
 * `awaitsMetadata` is true.
 */
export async function findSuspectLinks(
  source: Streams,
  target: Streams,
  links: CopiedLink[],
  awaitsMetadata: (link: CopiedLink) => boolean = () => false,
): Promise<CopiedLink[]> {
  const isSuspect = await mapConcurrently(links, async (link) => {
    if (awaitsMetadata(link)) return true;
    const [sourceId, targetId] = await Promise.all([findEventId(source, link.to), findEventId(target, link.to)]);
    return sourceId !== targetId;
  });
  return links.filter((_, index) => isSuspect[index]);
}
