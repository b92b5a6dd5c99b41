import type { FeedItem } from "../../model/projections/feed.ts";
import type { ProjectionConfig, SinceCheckpoint } from "../../model/projections/projection-config.ts";

/** Limits the size of a page, so that the runner soon notices when `checkpointAfterMs` has elapsed. */
const MAX_PAGE_SIZE = 10_000;

/**
 * Returns the items to fold next. The page ends at the item that makes a checkpoint due, so that the checkpoint is
 * written exactly there.
 */
export function selectNextPage(buffered: FeedItem[], since: SinceCheckpoint, config: ProjectionConfig): FeedItem[] {
  let eventsUntilDue = config.checkpointHandledThreshold - since.handledEvents;
  let bytesUntilDue = config.checkpointUnhandledBytesThreshold - since.unhandledBytes;
  const mayBecomeDue = since.elapsedMs >= config.checkpointAfterMs;
  const page = buffered.slice(0, MAX_PAGE_SIZE);
  const lastIndex = page.findIndex((item) => {
    if (item.packed !== undefined) eventsUntilDue -= 1;
    bytesUntilDue -= item.unhandledBytes;
    return mayBecomeDue && (eventsUntilDue <= 0 || bytesUntilDue <= 0);
  });
  return lastIndex < 0 ? page : page.slice(0, lastIndex + 1);
}
