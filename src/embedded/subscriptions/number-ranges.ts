// Sets of whole numbers, each held as a list of ranges that are in ascending order and do not touch.

import type { NumberRange } from "../../model/subscriptions/parked-state.ts";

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

export function rangesOfNumbers(numbers: number[]): NumberRange[] {
  return unionOf(numbers.map((number) => [number, number]));
}

export function differenceOf(ranges: NumberRange[], excluded: NumberRange[]): NumberRange[] {
  const rest: NumberRange[] = [];
  let index = 0;
  for (let [first, last] of ranges) {
    for (let gap = excluded[index]; gap && gap[0] <= last; gap = excluded[++index]) {
      if (gap[0] > first) rest.push([first, gap[0] - 1]);
      first = Math.max(first, gap[1] + 1);
      if (gap[1] > last) break;
    }
    if (first <= last) rest.push([first, last]);
  }
  return rest;
}

export function intersectionOf(ranges: NumberRange[], others: NumberRange[]): NumberRange[] {
  return differenceOf(ranges, differenceOf(ranges, others));
}

export function countOf(ranges: NumberRange[]): number {
  return ranges.reduce((count, [first, last]) => count + last - first + 1, 0);
}
