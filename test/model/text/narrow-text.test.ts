import stringWidth from "string-width";
import { expect, test } from "vitest";
import { isNarrowText } from "../../../src/model/text/narrow-text.ts";

test("every character that counts as narrow takes one column, and does not combine with its neighbours", () => {
  const narrow = Array.from({ length: 0x10000 }, (_, unit) => String.fromCharCode(unit)).filter(isNarrowText);
  expect(narrow).toEqual(expect.arrayContaining([..."a é…·↑─│╭█▶●✓"]));
  expect(narrow.filter((character) => stringWidth(`${character}a${character}${character}`) !== 4)).toEqual([]);
});
