import { PageBudget, type ReadEvent } from "../../model/streams/events.ts";
import { metadataStreamOf } from "../../model/streams/stream-names.ts";
import { intersectionOf, subtractRanges, toRanges, unionOf } from "../../model/subscriptions/number-ranges.ts";
import type { NumberRange } from "../../model/subscriptions/parked-state.ts";
import { parkedStreamOf, type SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { Database } from "../store/database.ts";
import { LogReader, type Visibility } from "../store/log-reader.ts";
import { findStream } from "../store/stream-rows.ts";
import { numberOf, readParkedNumbers } from "./parked-stream.ts";

const MAX_PAGE_SIZE = 500;

/** Reads the parked messages that are queued for replay, a page at a time and each of them once. */
export class ReplaySource {
  private metadataRevision = -1;
  /** The queued numbers that have been read. They stay queued in the store until they are answered. */
  private taken: NumberRange[] = [];
  private unread: NumberRange[] = [];

  constructor(
    private readonly db: Database,
    private readonly view: Visibility,
    private readonly id: SubscriptionId,
  ) {}

  get hasUnread(): boolean {
    return this.unread.length > 0;
  }

  /** Notices new replays. Call it in a snapshot. */
  refresh(): void {
    const revision = findStream(this.db, metadataStreamOf(parkedStreamOf(this.id)))?.last ?? -1;
    if (revision === this.metadataRevision) return;
    const { replaying } = readParkedNumbers(this.db, this.id);
    this.taken = intersectionOf(this.taken, replaying);
    this.unread = subtractRanges(replaying, this.taken);
    this.metadataRevision = revision;
  }

  /** Returns up to `room` messages, and the numbers of the entries that were passed over because their event is gone. */
  readPage(room: number): { events: ReadEvent[]; gone: NumberRange[] } {
    const reader = new LogReader(this.db, this.view);
    const budget = new PageBudget();
    const covered: NumberRange[] = [];
    const events: ReadEvent[] = [];
    let left = Math.min(room, MAX_PAGE_SIZE);
    for (const [first, last] of this.unread) {
      const options = { from: first, count: Math.min(left, last - first + 1), resolveLinks: true };
      const entries = reader
        .readOrEmpty(parkedStreamOf(this.id), options)
        .events.filter((read) => numberOf(read) <= last);
      const reached = entries.length > 0 ? numberOf(entries.at(-1) as ReadEvent) : last;
      covered.push([first, reached]);
      events.push(...entries.filter((read) => read.event));
      left -= Math.max(1, entries.length);
      if (reached < last || left === 0 || !entries.every((read) => budget.add(read))) break;
    }
    this.taken = unionOf(this.taken, covered);
    this.unread = subtractRanges(this.unread, covered);
    return { events, gone: subtractRanges(covered, toRanges(events.map(numberOf))) };
  }
}
