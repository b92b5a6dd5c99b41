import fc from "fast-check";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { fill, plainTextOf, span, wrap } from "../../../src/tui/text/line.ts";

test("any text fills exactly its cells, with no control character", () => {
  const pieces = fc.constantFrom(
    "a",
    " ",
    "注",
    "👩‍👩‍👧",
    "e\u0301",
    "\x1b[31m",
    "\u200b",
    "\n",
    "\u202e",
    "\ud800",
    "─",
  );
  fc.assert(
    fc.property(fc.string({ unit: pieces }), fc.integer({ min: 1, max: 30 }), (text, width) => {
      const shown = plainTextOf(fill([span(text)], width));
      expect(stringWidth(shown)).toBe(width);
      expect(shown).not.toMatch(/\p{Cc}/u);
      for (const line of wrap([span(text)], width)) expect(stringWidth(plainTextOf(line))).toBeLessThanOrEqual(width);
    }),
  );
});
