import { addressOf, type LinkTarget, linkTargetOf, type RecordedEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { mapFewAtOnce } from "../at-once.ts";
import { idAt } from "./same-event.ts";

export interface Link {
  address: string;
  to: LinkTarget;
}

export function linksIn(events: RecordedEvent[]): Link[] {
  return events.flatMap((event) => {
    const to = linkTargetOf(event);
    return to ? [{ address: addressOf(event), to }] : [];
  });
}

/** Those that lead to another event in the target than in the source, or are `isUnsettled`, in their order. */
export async function doubtfulAmong(
  source: Streams,
  target: Streams,
  links: Link[],
  isUnsettled: (link: Link) => boolean = () => false,
): Promise<Link[]> {
  const doubts = await mapFewAtOnce(links, async (link) => {
    if (isUnsettled(link)) return true;
    const [here, there] = await Promise.all([idAt(source, link.to), idAt(target, link.to)]);
    return here !== there;
  });
  return links.filter((_, at) => doubts[at]);
}
