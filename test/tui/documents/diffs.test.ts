import { expect, test } from "vitest";
import { sourceDiff } from "../../../src/tui/documents/line-diff.ts";
import { stateDiff } from "../../../src/tui/documents/state-diff.ts";
import { type Line, plainTextOf } from "../../../src/tui/text/line.ts";

const textOf = (lines: Line[]): string => lines.map((line) => plainTextOf(line).replace(/\s+/g, " ").trim()).join("|");

test.each([
  ['{"a":1,"b":2}', '{"b":2,"c":3}', '{|- "a": 1|"b": 2|+ "c": 3|}'],
  ['{"n":9007199254740993}', '{"n":9007199254740992}', '{|- "n": 9007199254740993|+ "n": 9007199254740992|}'],
  ['{"l":[1,2]}', '{"l":[0,1,2]}', '{|"l": [|+ 0|1|2|]|}'],
  ["[1,2,3,4,5,6]", "[1,2,3,4,5,6,7]", "… 5 unchanged rows|5|6|+ 7|]"],
  ["{}", '{"a":1}', '- {}|+ {"a": 1}'],
  [undefined, '{"a":1}', '+ {|+ "a": 1|+ }'],
  ["1", '"x"', '- 1|+ "x"'],
])("diffs the state %s against %s", (before, after, expected) => {
  expect(textOf(stateDiff(before, after))).toBe(expected);
});

test.each([
  ["a\nb\nc", "a\nx\nc\nd", "a|- b|+ x|c|+ d"],
  ["a\na", "a", "a|- a"],
  ["a\nb", "b\na\nb", "+ b|a|b"],
])("diffs the source %j against %j", (oldSource, newSource, expected) => {
  expect(textOf(sourceDiff(oldSource, newSource))).toBe(expected);
});
