import fc from "fast-check";
import { expect, test } from "vitest";
import { lineGroups, readText, type TextFile } from "../../src/ops/import/text-file.ts";

function fileOf(bytes: Uint8Array, chunkSize = 64): TextFile {
  return {
    name: "sample",
    async *open() {
      for (let start = 0; start < bytes.length; start += chunkSize) yield bytes.subarray(start, start + chunkSize);
    },
  };
}

const ENCODINGS = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(`\uFEFF${text}`),
  (text: string) => Buffer.from(text, "utf16le"),
  (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
];

test("lines are the same in every encoding, wherever the chunks end", async () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "é", "注", "🚲", "\n", "\r", "\r\n", "\u2028") });
  await fc.assert(
    fc.asyncProperty(
      texts,
      fc.constantFrom(...ENCODINGS),
      fc.integer({ min: 2, max: 9 }),
      async (rest, encode, size) => {
        const text = `{${rest}`;
        const lines = [];
        for await (const group of lineGroups(fileOf(encode(text), size), 1_000)) lines.push(...group);
        const expected = text.match(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+/g) ?? [];
        expect(lines).toEqual(expected.map((line, index) => ({ number: index + 1, text: line })));
      },
    ),
    { numRuns: 2_000 },
  );
});

test("a legacy code page is refused at its line, not guessed at", async () => {
  await expect(readText(fileOf(Buffer.from("ok\r\ncafé\r\n", "latin1")), 100)).rejects.toMatchObject({
    code: "invalid",
    message: "sample, line 2: This is not UTF-8 text. Save the file as UTF-8.",
  });
});

test("a line without end is refused before it fills memory", async () => {
  const endless: TextFile = {
    name: "endless",
    async *open() {
      for (;;) yield Buffer.alloc(100, "x");
    },
  };
  await expect(readText(endless, 1_024)).rejects.toMatchObject({ code: "too-large" });
});
