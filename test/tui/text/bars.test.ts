import { expect, test } from "vitest";
import { barRows } from "../../../src/tui/text/bars.ts";

test.each([
  ["no samples draw nothing", [], "      "],
  ["nothing is drawn before the first sample", [4, 0], "    █▁"],
  ["a peak fills the height", [0, 0, 1, 7, 1, 0], "▁▁▂█▂▁"],
  ["a steady rate leaves room above it", [40, 40, 40, 40, 40, 40], "▅▅▅▅▅▅"],
  ["values that have scrolled out do not set the scale", [9_000, 0, 0, 0, 0, 0, 5], "▁▁▁▁▁█"],
])("in a bar chart, %s", (_, values, bars) => {
  expect(barRows(values, 6, 1)).toEqual([bars]);
});

test("a bar chart with a least scale draws small values low", () => {
  expect(barRows([1, 1, 50, 100], 4, 1, 100)).toEqual(["▂▂▅█"]);
  expect(barRows([1, 1], 2, 1, 100)).toEqual(["▂▂"]);
});
