import { hasPosition, type RecordedEvent } from "./events.ts";

export const ORDERED_BY_TIME_WARNING =
  "The server gives no log position for some events, so streams are merged by the time of writing. " +
  "That can differ from the log's order where the server's clock went back, or two events have the same time.";

/** The two measures by which an event can be placed among those of other streams. */
export interface LogPlace {
  position: number;
  /** In microseconds since 1970. It is absent for an event that is known to come with a position. */
  time?: number;
}

/**
 * Ranks the events of several streams for a merge. It goes by position until it meets an event that has none, and from
 * then on by time, calling `onWarning` once.
 */
export class LogOrder {
  private isByTime = false;
  private readonly latestTimes = new Map<string, number>();

  constructor(private readonly onWarning?: (text: string) => void) {}

  /** Places the next event of `input`. Times never fall within an input, so that each keeps its own order. */
  placeNext(input: string, event: RecordedEvent): LogPlace {
    if (!this.isByTime && !hasPosition(event)) {
      this.isByTime = true;
      this.onWarning?.(ORDERED_BY_TIME_WARNING);
    }
    const time = Math.max(event.createdMicroseconds ?? event.created * 1_000, this.latestTimes.get(input) ?? 0);
    this.latestTimes.set(input, time);
    return { position: event.position, time };
  }

  /** Ranks can be compared only with those taken since the last call of `placeNext`. */
  rankOf({ position, time = 0 }: LogPlace): number {
    return this.isByTime ? time : position;
  }
}

/** Sorts the events of any streams as a merge of those streams would. */
export function sortInLogOrder(events: RecordedEvent[]): RecordedEvent[] {
  const order = new LogOrder();
  return (events.every(hasPosition) ? events : events.toSorted((a, b) => a.revision - b.revision))
    .map((event) => ({ event, ...order.placeNext(event.stream, event) }))
    .sort((a, b) => order.rankOf(a) - order.rankOf(b))
    .map(({ event }) => event);
}
