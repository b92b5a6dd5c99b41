// Which entries of a parked stream are still parked. A server removes only the oldest, by moving `$tb` in the stream's
// metadata. The embedded store can also remove single ones, and keeps replayed ones until they are answered, so it
// records those in two more keys of the same metadata.

import { membersOf } from "../json.ts";

/** The numbers from `first` to `last`, including both. */
export type NumberRange = [first: number, last: number];

export interface ParkedState {
  /** The entries below this number are gone. */
  truncateBefore: number;
  /** Entries that are queued for delivery, in ascending order. */
  replaying: NumberRange[];
  /** Entries from `truncateBefore` on that were discarded, or replayed and answered, in ascending order. */
  removed: NumberRange[];
}

function isRange(value: unknown): value is NumberRange {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isSafeInteger) && value[0] <= value[1];
}

function rangesOf(value: unknown): NumberRange[] {
  return Array.isArray(value) ? value.filter(isRange) : [];
}

/** Reads the state from the JSON metadata of a parked stream. */
export function parkedStateOf(metadata: string | undefined): ParkedState {
  const { $tb, replaying, removed } = membersOf(metadata ?? "");
  return {
    truncateBefore: typeof $tb === "number" ? $tb : 0,
    replaying: rangesOf(replaying),
    removed: rangesOf(removed),
  };
}

export function isStillParked({ truncateBefore, replaying, removed }: ParkedState, number: number): boolean {
  const contains = ([first, last]: NumberRange): boolean => first <= number && number <= last;
  return number >= truncateBefore && !replaying.some(contains) && !removed.some(contains);
}
