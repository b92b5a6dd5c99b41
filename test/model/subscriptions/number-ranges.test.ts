import fc from "fast-check";
import { expect, test } from "vitest";
import {
  countInRanges,
  formatRanges,
  intersectionOf,
  numbersInRanges,
  sliceRanges,
  subtractRanges,
  toRanges,
  unionOf,
} from "../../../src/model/subscriptions/number-ranges.ts";

const numberLists = fc.array(fc.nat(40), { maxLength: 60, size: "max" });
const sorted = (numbers: number[]) => [...new Set(numbers)].sort((a, b) => a - b);

test("ranges behave like the sorted lists that they stand for", () => {
  const property = fc.property(numberLists, numberLists, fc.nat(30), fc.nat(30), (numbers, excluded, offset, count) => {
    const [ranges, list] = [toRanges(numbers), sorted(numbers)];
    expect(numbersInRanges(ranges)).toEqual(list);
    expect(countInRanges(ranges)).toBe(list.length);
    expect(sliceRanges(ranges, offset, count)).toEqual(toRanges(list.slice(offset, offset + count)));
    expect(subtractRanges(ranges, toRanges(excluded))).toEqual(toRanges(list.filter((n) => !excluded.includes(n))));
    expect(intersectionOf(ranges, toRanges(excluded))).toEqual(toRanges(list.filter((n) => excluded.includes(n))));
    expect(unionOf(ranges, toRanges(excluded))).toEqual(toRanges([...numbers, ...excluded]));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a long list of ranges is shortened, and keeps its last number", () => {
  expect(formatRanges(toRanges([0, 1, 2, 7]))).toBe("0–2, 7");
  expect(formatRanges(toRanges([0, 2, 4, 6, 8, 10, 12, 14, 15]))).toBe("0, 2, 4, 6, 8, …, 14–15");
});
