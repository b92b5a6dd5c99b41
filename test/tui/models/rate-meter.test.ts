import { expect, test } from "vitest";
import { RateMeter } from "../../../src/tui/models/rate-meter.ts";

test("a rate is per second, and a counter that is reset counts as still", () => {
  const meter = new RateMeter();
  for (const [index, count] of [0, 50, 10].entries()) meter.record(count, 500 * index);
  expect(meter.history).toEqual([100, 0]);
});
