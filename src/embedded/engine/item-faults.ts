import { type CheckpointTag, cursorIn } from "../../model/projections/definition.ts";
import type { FeedItem } from "../../model/projections/feed.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import { ALL } from "../../model/streams/stream-names.ts";

/** A fault that the engine raises for the item at `index` of a page, before the projection handles that item. */
export type ItemFault = { index: number } & Required<Pick<Fault, "code" | "message">>;

/**
 * Returns a fault for the first item whose revision does not directly follow the previous one in its stream. A server
 * faults on such a gap too.
 */
export function findRevisionGap(items: FeedItem[], position: CheckpointTag): ItemFault | undefined {
  const tag = new Map(position);
  for (const [index, { input, cursor }] of items.entries()) {
    const expected = cursorIn(tag, input) + 1;
    if (input !== ALL && expected > 0 && cursor > expected) {
      const reason = `Event number ${expected} was expected in the stream ${input}, but ${cursor} came`;
      return {
        index,
        code: "event-order",
        message: `${reason}: those between were truncated, and out-of-order events are set to fault`,
      };
    }
    tag.set(input, cursor);
  }
  return undefined;
}
