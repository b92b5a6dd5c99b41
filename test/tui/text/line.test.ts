import fc from "fast-check";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { plainTextOf, span, truncateLine } from "../../../src/tui/text/line.ts";
import { wrapText } from "../../../src/tui/text/wrap.ts";

test("truncates and wraps any text to the given width, without control characters", () => {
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
      const shown = plainTextOf(truncateLine([span(text)], width));
      expect(stringWidth(shown)).toBe(Math.min(width, span(text).width));
      expect(shown).not.toMatch(/\p{Cc}/u);
      for (const row of wrapText(text, width + 1)) expect(stringWidth(row)).toBeLessThanOrEqual(width + 1);
    }),
  );
});
