import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { jsonDocument } from "../../../src/tui/documents/body-document.ts";
import type { Document } from "../../../src/tui/documents/document.ts";
import { plainTextOf } from "../../../src/tui/text/line.ts";

function linesOf(document?: Document): string[] {
  return Array.from({ length: document?.length ?? 0 }, (_, index) =>
    plainTextOf(document?.line(index, 999) ?? []).trimEnd(),
  );
}

describe("a JSON document", () => {
  test("is laid out as JSON.stringify would, however its text is spaced", () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: "grapheme-ascii" }), fc.nat(3), (value, indent) => {
        const expected = JSON.stringify(value, null, 2).replaceAll("\x7f", "␡").split("\n");
        expect(linesOf(jsonDocument(JSON.stringify(value, null, indent)))).toEqual(expected);
      }),
    );
  });

  test.each(["", "{", '{"a":1}}', '"open', "{a:1}", "1,2"])("is not created from the invalid JSON %j", (text) => {
    expect(jsonDocument(text)).toBeUndefined();
  });

  test("keeps the same members folded when the value changes", () => {
    const [before, after] = ['{"a":[1],"b":[2]}', '{"a":[1,2],"b":[2,3]}'].map(jsonDocument);
    expect(linesOf(after.foldLike(before.toggle(5).document)).slice(-3)).toEqual(["  ],", '  "b": [ … 2 items ]', "}"]);
  });
});
