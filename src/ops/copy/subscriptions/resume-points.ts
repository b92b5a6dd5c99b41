// Translates how far each group has got into a checkpoint for another store. The checkpoint goes only as far as the
// target's stream consists of events that the group has answered, so it skips nothing, whatever else the target holds.

import { type RecordedEvent, TOMBSTONE_TYPE } from "../../../model/streams/events.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { type GroupEvent, groupEvents } from "./group-events.ts";
import type { SubscriptionSnapshot } from "./snapshots.ts";

export type SourceLogEvent = Pick<RecordedEvent, "stream" | "type" | "id" | "position">;

/** The events of the source's user streams in pages, in log order. */
export type SourceLog = AsyncIterable<SourceLogEvent[]>;

export interface ResumePoint {
  /** The checkpoint in the target. Without one, the group must start at the first event. */
  checkpoint?: number;
  /** Whether the group may deliver events that precede its checkpoint in the source. */
  mayRepeat: boolean;
}

/** Small, because every group holds a page at the same time. */
const PAGE_SIZE = 250;

function isSameEvent(source: SourceLogEvent, target: RecordedEvent): boolean {
  // A server gives a tombstone a new id.
  const areTombstones = source.type === TOMBSTONE_TYPE && target.type === TOMBSTONE_TYPE;
  return (areTombstones || source.id === target.id) && source.stream === target.stream;
}

/** Advances through a group's stream in the target for as long as its events turn up, in order, in the source's log. */
class ResumePointSearch {
  readonly point: ResumePoint;
  private readonly events: AsyncGenerator<GroupEvent, undefined>;
  private readonly isUncertain: boolean;
  /** Undefined once the search is over. */
  private lastAnswered?: Pick<RecordedEvent, "id" | "position">;
  private next?: GroupEvent;

  constructor(target: Streams, group: SubscriptionSnapshot) {
    this.isUncertain = group.isUncertain ?? false;
    this.point = { mayRepeat: this.isUncertain || group.lastAnswered !== undefined };
    this.events = groupEvents(target, group, { count: PAGE_SIZE });
    this.lastAnswered = group.lastAnswered;
  }

  get isOver(): boolean {
    return this.lastAnswered === undefined;
  }

  async compare(page: SourceLogEvent[]): Promise<void> {
    for (const event of page) {
      if (!this.lastAnswered) return;
      this.next ??= (await this.events.next()).value;
      if (!this.next || event.position > this.lastAnswered.position) {
        this.lastAnswered = undefined;
        return;
      }
      const isLast = event.id === this.lastAnswered.id && event.position === this.lastAnswered.position;
      if (isSameEvent(event, this.next.event)) {
        this.point.checkpoint = this.next.cursor;
        this.point.mayRepeat = this.isUncertain || !isLast;
        this.next = undefined;
      }
      if (isLast) this.lastAnswered = undefined;
    }
  }
}

/** Finds the resume point of each group in one pass over the source's log. */
export async function findResumePoints(
  target: Streams,
  groups: SubscriptionSnapshot[],
  log: SourceLog,
): Promise<Map<SubscriptionSnapshot, ResumePoint>> {
  const searches = new Map(groups.map((group) => [group, new ResumePointSearch(target, group)]));
  const isOver = (): boolean => [...searches.values()].every((search) => search.isOver);
  for await (const page of isOver() ? [] : log) {
    for (const search of searches.values()) await search.compare(page);
    if (isOver()) break;
  }
  return new Map([...searches].map(([group, { point }]) => [group, point]));
}
