import { expect, test } from "vitest";
import { RateMeter } from "../../../src/tui/stores/rate-meter.ts";

function ratesOf(counts: number[]) {
  const meter = new RateMeter();
  return counts.map((count, index) => meter.record(count, 500 * index));
}

test("measures the rate per second, and treats a counter reset as no change", () => {
  expect(ratesOf([0, 50, 10]).at(-1).history).toEqual([100, 0]);
});

test("there is no rate before the first sample, and no history before the counter moves", () => {
  expect(ratesOf([7, 7, 7, 8])).toEqual([
    { history: [] },
    { history: [], perSecond: 0 },
    { history: [], perSecond: 0 },
    { history: [2], perSecond: 2 },
  ]);
});
