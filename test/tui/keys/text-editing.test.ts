import { expect, test } from "vitest";
import { applyKey, toEditedText } from "../../../src/tui/keys/text-editing.ts";

test.each([
  ["a👩‍👩‍👧", ["Backspace"], "a|"],
  ["a👩‍👩‍👧b", ["Left", "Left", "x"], "ax|👩‍👩‍👧b"],
  ["ab", ["Home", "Delete", "Left"], "|b"],
  ["ab", ["Ctrl-A", "Right", "Ctrl-K"], "a|"],
  ["one two ", ["Ctrl-W"], "one |"],
  ["ab", ["Left", "Ctrl-U", "End", "Right", "PgUp"], "b|"],
])("editing %j with the keys %j gives %j", (initial, keys, expected) => {
  const { text, cursor } = keys.reduce(applyKey, toEditedText(initial));
  expect(`${text.slice(0, cursor)}|${text.slice(cursor)}`).toBe(expected);
});
