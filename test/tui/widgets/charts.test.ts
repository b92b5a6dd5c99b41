import { expect, test } from "vitest";
import { plainTextOf } from "../../../src/tui/text/line.ts";
import { sparkline } from "../../../src/tui/widgets/charts.ts";

test.each([
  ["nothing is a base line", [], "▁▁▁▁▁▁"],
  ["a peak fills the height", [0, 0, 1, 7, 1, 0], "▁▁▂█▂▁"],
  ["a steady rate leaves room above it", [40, 40, 40, 40, 40, 40], "▅▅▅▅▅▅"],
  ["values that have scrolled out do not set the scale", [9_000, 0, 0, 0, 0, 0, 5], "▁▁▁▁▁█"],
])("in a sparkline, %s", (_, values, bars) => {
  expect(plainTextOf(sparkline(values, 6))).toBe(bars);
});
