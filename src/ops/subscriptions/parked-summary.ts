import type { Streams } from "../../model/streams/streams.ts";
import { isInRanges } from "../../model/subscriptions/number-ranges.ts";
import type { NumberRange } from "../../model/subscriptions/parked-state.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { findParkedNumbers, type ParkedMessage, type ParkedScanOptions, parkedPages } from "./parked-messages.ts";
import { splitReason } from "./parked-reason.ts";

/** The parked messages that have the same event type and, apart from ids, numbers and times, the same reason. */
export interface ParkedSummaryRow {
  /** Identifies the row, and stays the same as messages come and go. */
  key: string;
  /** The reason, with `*` for each part that differs among the messages. */
  reason: string;
  /** The event type, or null if the events are gone. */
  type: string | null;
  count: number;
  /** When the first and the last of the messages were parked, in milliseconds since 1970. */
  oldest: number;
  newest: number;
  /** The messages' numbers in ascending order, for `readParked` and `planParkedChange`. */
  numbers: number[];
}

type Tally = Omit<ParkedSummaryRow, "reason" | "count"> & { reasonParts: string[]; times: number[] };

/** Groups parked messages as they are read. Of each message it keeps only the number and the time. */
export class ParkedSummary {
  private readonly tallies = new Map<string, Tally>();

  /** Messages must be added in ascending order. */
  add(messages: ParkedMessage[]): void {
    for (const { number, reason, parkedAt, event } of messages) {
      const reasonParts = splitReason(reason);
      const type = event?.type ?? null;
      const key = JSON.stringify([type, ...reasonParts.filter((_, index) => index % 2 === 0)]);
      const tally = this.tallies.get(key);
      if (!tally) {
        this.tallies.set(key, {
          key,
          type,
          reasonParts,
          oldest: parkedAt,
          newest: parkedAt,
          numbers: [number],
          times: [parkedAt],
        });
        continue;
      }
      tally.reasonParts = tally.reasonParts.map((part, index) => (part === reasonParts[index] ? part : "*"));
      tally.oldest = Math.min(tally.oldest, parkedAt);
      tally.newest = Math.max(tally.newest, parkedAt);
      tally.numbers.push(number);
      tally.times.push(parkedAt);
    }
  }

  /** Drops messages that are no longer parked. A reason keeps each `*` that they gave it. */
  remove(gone: NumberRange[]): void {
    for (const tally of this.tallies.values()) {
      const stays = tally.numbers.map((number) => !isInRanges(gone, number));
      tally.numbers = tally.numbers.filter((_, index) => stays[index]);
      tally.times = tally.times.filter((_, index) => stays[index]);
      tally.oldest = tally.times.reduce((a, b) => Math.min(a, b), Infinity);
      tally.newest = tally.times.reduce((a, b) => Math.max(a, b), -Infinity);
      if (tally.numbers.length === 0) this.tallies.delete(tally.key);
    }
  }

  /** Returns the rows so far, the largest first. A later `add` extends their `numbers` in place. */
  rows(): ParkedSummaryRow[] {
    return [...this.tallies.values()]
      .map(({ reasonParts, times: _times, ...tally }) => ({
        ...tally,
        reason: reasonParts.join(""),
        count: tally.numbers.length,
      }))
      .sort((a, b) => b.count - a.count);
  }
}

/** Summarises the messages that are parked now. To show rows while it reads, use `ParkedSummary` with `parkedPages`. */
export async function summariseParked(
  streams: Streams,
  id: SubscriptionId,
  options?: ParkedScanOptions,
): Promise<ParkedSummaryRow[]> {
  const summary = new ParkedSummary();
  for await (const page of parkedPages(streams, id, await findParkedNumbers(streams, id), options)) summary.add(page);
  return summary.rows();
}
