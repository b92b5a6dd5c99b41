import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { hasCode } from "../../model/errors.ts";
import { NO_BYTES, type ReadEvent, recordOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { filterOf, type SubscriptionFilter } from "../../model/streams/subscription-filter.ts";

/** A group that is further behind the end of the log than this has an unknown lag. */
export const MAX_TAIL_EVENTS = 5_000;
/** Most refreshes find only a few new events, so the pages start small. Their number also limits the bytes read. */
const PAGE_SIZES = [20, 200, 800, 2_000, 2_000];

const positionOf = (read: ReadEvent): number => recordOf(read).position;

/**
 * The newest events of `$all` without their bodies, from which the lag of every group on `$all` is counted. Positions
 * are byte offsets and cannot be subtracted. A filtered read is no alternative, because a server scans without limit to
 * fill it.
 */
export class LogTail {
  /** Consecutive events, newest first. */
  private events: ReadEvent[] = [];
  /** Every event from this position on is in `events`. */
  private completeFrom = Number.POSITIVE_INFINITY;
  /** How many new events the last refresh found. */
  private growth = 0;
  private readonly refreshes = new OneAtATime();

  constructor(private readonly streams: Pick<Streams, "read">) {}

  /** Whether a position is known to be too far back. The tail only moves forwards, so no refresh would reach it. */
  isOutOfReach(position: number): boolean {
    return this.events.length >= MAX_TAIL_EVENTS && position < this.completeFrom;
  }

  /** Reads the events that were written since the last refresh, and older ones back to `position` if they fit. */
  refresh(position: number): Promise<void> {
    return this.refreshes.run(async () => {
      try {
        await this.readBackTo(position);
      } catch (error) {
        // A position that was valid can become invalid in a scavenge.
        if (!hasCode(error, "access-denied", "invalid")) throw error;
        this.events = [];
        this.completeFrom = Number.POSITIVE_INFINITY;
      }
    });
  }

  /** Counts the matching events from `position` on. Returns null if they are not all known. */
  countFrom(position: number, filter: SubscriptionFilter | undefined): number | null {
    if (position < this.completeFrom) return null;
    const events = this.events.filter((read) => positionOf(read) >= position);
    try {
      return (filter ? filterOf(filter)(events) : events).length;
    } catch (error) {
      // A server's regular expressions have syntax that JavaScript lacks.
      if (hasCode(error, "invalid")) return null;
      throw error;
    }
  }

  private async readBackTo(position: number): Promise<void> {
    let known = this.events;
    let events: ReadEvent[] = [];
    let completeFrom = Number.POSITIVE_INFINITY;
    let growth = 0;
    for (const pageSize of PAGE_SIZES) {
      // On a busy server, a page that is sized for its traffic takes the place of several small ones.
      const count = Math.min(MAX_TAIL_EVENTS, Math.max(pageSize, 2 * this.growth));
      const oldest = events.at(-1);
      const page = await this.streams.read(ALL, {
        backwards: true,
        exclusive: true,
        from: oldest && positionOf(oldest),
        count,
      });
      const newestKnown = known[0] ? positionOf(known[0]) : -1;
      const unseen = page.events.filter((read) => positionOf(read) > newestKnown);
      if (newestKnown >= 0) growth += unseen.length;
      events.push(...unseen.map((read) => ({ event: { ...recordOf(read), data: NO_BYTES, metadata: NO_BYTES } })));
      if (unseen.length < page.events.length) {
        [events, known, completeFrom] = [[...events, ...known], [], this.completeFrom];
      } else completeFrom = page.atEnd ? 0 : positionOf(events.at(-1) as ReadEvent);
      if (completeFrom <= position || events.length >= MAX_TAIL_EVENTS) break;
    }
    this.growth = growth;
    const lastKept = events.length > MAX_TAIL_EVENTS ? events[MAX_TAIL_EVENTS - 1] : undefined;
    this.events = events.slice(0, MAX_TAIL_EVENTS);
    this.completeFrom = lastKept ? positionOf(lastKept) : completeFrom;
  }
}
