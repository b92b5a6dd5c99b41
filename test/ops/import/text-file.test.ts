import fc from "fast-check";
import { expect, test } from "vitest";
import { readLineFragments, readText, type TextFile } from "../../../src/ops/import/text-file.ts";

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

test("reads the same lines in every encoding and at any chunk size", async () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "é", "注", "🚲", "\n", "\r", "\r\n", "\u2028") });
  await fc.assert(
    fc.asyncProperty(
      texts,
      fc.constantFrom(...ENCODINGS),
      fc.integer({ min: 2, max: 9 }),
      async (rest, encode, size) => {
        const text = `{${rest}`;
        const lines: string[] = [];
        for await (const group of readLineFragments(fileOf(encode(text), size))) {
          for (const fragment of group) lines[fragment.line - 1] = (lines[fragment.line - 1] ?? "") + fragment.text;
        }
        const expected = text.match(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+/g) ?? [];
        expect(lines).toEqual(expected);
      },
    ),
    { numRuns: 2_000 },
  );
});

test("reads Windows-1252 with a warning, at any chunk size", async () => {
  for (const size of [2, 3, 64]) {
    const warnings: string[] = [];
    const file = fileOf(Buffer.from("ok\r\n\x93caf\xe9 \x80\x94 \xe9", "latin1"), size);
    expect(await readText({ ...file, warn: (text) => warnings.push(text) }, 100)).toBe("ok\r\n“café €” é");
    expect(warnings).toEqual(["sample is read as Windows-1252: line 2 is not UTF-8."]);
  }
});

test.each([
  ["caf\xc3\xa9\ncaf\xe9\n", "line 2: This is not UTF-8, unlike line 1"],
  ["caf\xe9\ncaf\xc3\xa9\n", "line 2: This is UTF-8, unlike line 1"],
  ["caf\xc3\xa9 \xeb\n", "line 1: This is UTF-8 with a stray byte"],
  ["\x83N\x83C\n", "does not look like Windows-1252"],
  ["ok\n\xcf\xf0\xe8\xe2\xe5\xf2\n", "line 2: This is not UTF-8, and does not look like Windows-1252"],
])("rejects mixed encodings and other code pages: %#", async (bytes, cause) => {
  await expect(readText(fileOf(Buffer.from(bytes, "latin1")), 100)).rejects.toThrow(cause);
});

test("rejects an endless line before it exhausts memory", async () => {
  const endless: TextFile = {
    name: "endless",
    async *open() {
      for (;;) yield Buffer.alloc(100, "x");
    },
  };
  await expect(readText(endless, 1_024)).rejects.toMatchObject({ code: "too-large" });
});
