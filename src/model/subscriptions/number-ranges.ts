// Sets of parked numbers as ascending ranges that do not overlap. 100,000 consecutive numbers are one range.

import type { NumberRange } from "./parked-state.ts";

export function countInRanges(ranges: NumberRange[]): number {
  return ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
}

export function isInRanges(ranges: NumberRange[], number: number): boolean {
  for (let [low, high] = [0, ranges.length]; low < high; ) {
    const middle = (low + high) >> 1;
    const [first, last] = ranges[middle] as NumberRange;
    if (number < first) high = middle;
    else if (number > last) low = middle + 1;
    else return true;
  }
  return false;
}

/** Numbers that are at most `maxStep` apart share a range, which then includes those between them. */
export function toRanges(numbers: Iterable<number>, maxStep = 1): NumberRange[] {
  const ranges: NumberRange[] = [];
  for (const number of Float64Array.from(numbers).sort()) {
    const range = ranges.at(-1);
    if (range && number - range[1] <= maxStep) range[1] = number;
    else ranges.push([number, number]);
  }
  return ranges;
}

export function numbersInRanges(ranges: NumberRange[]): number[] {
  return ranges.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index));
}

/** Returns `count` numbers, after skipping the lowest `offset`. */
export function sliceRanges(ranges: NumberRange[], offset: number, count: number): NumberRange[] {
  const slice: NumberRange[] = [];
  let passed = 0;
  for (const [first, last] of ranges) {
    if (passed >= offset + count) break;
    const from = Math.max(first, first + offset - passed);
    const to = Math.min(last, first + offset + count - passed - 1);
    if (from <= to) slice.push([from, to]);
    passed += last - first + 1;
  }
  return slice;
}

export function subtractRanges(ranges: NumberRange[], excluded: NumberRange[]): NumberRange[] {
  const rest: NumberRange[] = [];
  let index = 0;
  for (const [first, last] of ranges) {
    let from = first;
    for (let gap = excluded[index]; gap && gap[0] <= last; gap = excluded[++index]) {
      if (gap[0] > from) rest.push([from, gap[0] - 1]);
      from = Math.max(from, gap[1] + 1);
      // A gap that reaches past this range may also cover the next one.
      if (gap[1] > last) break;
    }
    if (from <= last) rest.push([from, last]);
  }
  return rest;
}

export function intersectionOf(ranges: NumberRange[], others: NumberRange[]): NumberRange[] {
  return subtractRanges(ranges, subtractRanges(ranges, others));
}

/** Merges ranges that may be in any order, and may overlap. */
export function unionOf(...lists: NumberRange[][]): NumberRange[] {
  const merged: NumberRange[] = [];
  for (const [first, last] of lists.flat().sort((a, b) => a[0] - b[0])) {
    if (first > last) continue;
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

const MAX_RANGES_SHOWN = 6;

/** Formats ranges as `0–4, 7, 9–12`. A long list is shortened in the middle. */
export function formatRanges(ranges: NumberRange[]): string {
  const format = ([first, last]: NumberRange): string => (first === last ? `${first}` : `${first}–${last}`);
  if (ranges.length <= MAX_RANGES_SHOWN) return ranges.map(format).join(", ");
  return [...ranges.slice(0, MAX_RANGES_SHOWN - 1).map(format), "…", ...ranges.slice(-1).map(format)].join(", ");
}
