import fc from "fast-check";
import stringWidth from "string-width";
import { describe, expect, test } from "vitest";
import { bytesOf } from "../../src/model/text.ts";
import { jsonDocument } from "../../src/tui/documents/body-document.ts";
import type { Document } from "../../src/tui/documents/document.ts";
import { keysOf } from "../../src/tui/keys/key-names.ts";
import { bodyOf, layoutOf, SMALLEST } from "../../src/tui/layout.ts";
import { EventWindow, MOST_ROWS } from "../../src/tui/models/event-window.ts";
import { RateMeter } from "../../src/tui/models/rate-meter.ts";
import { wordsOf } from "../../src/tui/terminal/command-words.ts";
import { fill, plainTextOf, span, wrap } from "../../src/tui/text/line.ts";

function linesOf(document?: Document): string[] {
  return Array.from({ length: document?.length ?? 0 }, (_, index) =>
    plainTextOf(document?.line(index, 999) ?? []).trimEnd(),
  );
}

test("the panes tile the body exactly at every size", () => {
  const size = fc.record({
    width: fc.integer({ min: SMALLEST.width, max: 400 }),
    height: fc.integer({ min: SMALLEST.height, max: 200 }),
  });
  fc.assert(
    fc.property(size, (screen) => {
      const panes = Object.values(layoutOf(screen));
      expect(panes.reduce((area, { width, height }) => area + width * height, 0)).toBe(
        screen.width * bodyOf(screen).height,
      );
      expect(Math.min(...panes.map(({ height }) => height))).toBeGreaterThan(5);
      expect(layoutOf(screen, "detail")).toEqual({ detail: bodyOf(screen) });
    }),
  );
});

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

describe("a JSON document", () => {
  test("is laid out as JSON.stringify would, however its text is spaced", () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: "grapheme-ascii" }), fc.nat(3), (value, indent) => {
        const expected = JSON.stringify(value, null, 2).replaceAll("\x7f", "␡").split("\n");
        expect(linesOf(jsonDocument(JSON.stringify(value, null, indent)))).toEqual(expected);
      }),
    );
  });

  test.each(["", "{", '{"a":1}}', '"open', "{a:1}", "1,2"])("is not made of %j", (text) => {
    expect(jsonDocument(text)).toBeUndefined();
  });

  test("keeps its folds when the value changes round them", () => {
    const [before, after] = ['{"a":[1],"b":[2]}', '{"a":[1,2],"b":[2,3]}'].map(jsonDocument);
    before?.toggle(5);
    if (before) after?.foldLike(before);
    expect(linesOf(after).slice(-3)).toEqual(["  ],", '  "b": [ … 2 items ]', "}"]);
  });
});

test("an event window stays bounded and remembers where its rows end", () => {
  const page = (revisions: number[]) => ({
    atEnd: false,
    events: revisions.map((revision) => {
      const bodies = { data: bytesOf("{}"), metadata: bytesOf("") };
      return { event: { id: "", type: "T", isJson: true, stream: "s", revision, position: 0, created: 0, ...bodies } };
    }),
  });
  const window = new EventWindow("s", "");
  window.addNewer(page(Array.from({ length: MOST_ROWS + 50 }, (_, revision) => revision)));
  expect([window.list.rows.length, window.oldest, window.newest]).toEqual([MOST_ROWS, 50, MOST_ROWS + 49]);
  window.addOlder(page([49, 48]));
  expect([window.list.rows.length, window.oldest, window.newest]).toEqual([MOST_ROWS, 48, MOST_ROWS + 47]);
});

test("a rate is per second, and a counter that is reset counts as still", () => {
  const meter = new RateMeter();
  for (const [index, count] of [0, 50, 10].entries()) meter.record(count, 500 * index);
  expect(meter.history).toEqual([100, 0]);
});

test("keys that arrive together are split", () => {
  expect(keysOf("j\r\t\x04注", {})).toEqual(["j", "Enter", "Tab", "Ctrl-D", "注"]);
  expect(keysOf("q", { meta: true })).toEqual(["Esc", "q"]);
});

test("an editor command is split into words and nothing is expanded", () => {
  expect(wordsOf(`"/my apps/code" --wait a\\ b '$HOME;' *`)).toEqual(["/my apps/code", "--wait", "a b", "$HOME;", "*"]);
});
