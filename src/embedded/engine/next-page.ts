import { cursorIn, type Tag } from "../../model/projections/definition.ts";
import type { FeedItem } from "../../model/projections/feed.ts";
import type { ProjectionConfig, SinceCheckpoint } from "../../model/projections/projection-config.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import { ALL } from "../../model/streams/stream-names.ts";

/** So that a `checkpointAfterMs` that passes is soon noticed. */
const MOST_ITEMS = 10_000;

/** The items to fold next. They end where a checkpoint falls due, so that it lies exactly there. */
export function nextPage(buffered: FeedItem[], since: SinceCheckpoint, config: ProjectionConfig): FeedItem[] {
  let handled = config.checkpointHandledThreshold - since.handledEvents;
  let unhandled = config.checkpointUnhandledBytesThreshold - since.unhandledBytes;
  const mayFallDue = since.elapsedMs >= config.checkpointAfterMs;
  const page = buffered.slice(0, MOST_ITEMS);
  const last = page.findIndex((item) => {
    if (item.packed !== undefined) handled -= 1;
    unhandled -= item.unhandledBytes;
    return mayFallDue && (handled <= 0 || unhandled <= 0);
  });
  return last < 0 ? page : page.slice(0, last + 1);
}

/** A fault that the engine raises at the item with this index, before the projection gets it. */
export type Obstacle = { index: number } & Required<Pick<Fault, "code" | "message">>;

/** The first item that does not directly follow the one before it in its stream, as a server would fault on it. */
export function firstGap(items: FeedItem[], position: Tag): Obstacle | undefined {
  const tag = new Map(position);
  for (const [index, { input, cursor }] of items.entries()) {
    const expected = cursorIn(tag, input) + 1;
    if (input !== ALL && expected > 0 && cursor > expected) {
      const cause = `Event number ${expected} was expected in the stream ${input}, but ${cursor} came`;
      return {
        index,
        code: "event-order",
        message: `${cause}: those between were truncated, and out-of-order events are set to fault`,
      };
    }
    tag.set(input, cursor);
  }
  return undefined;
}
