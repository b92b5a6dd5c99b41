import xterm from "@xterm/headless";
import { Chalk } from "chalk";
import fc from "fast-check";
import realStringWidth from "string-width";
import { expect, test, vi } from "vitest";
import InkOutput from "../../../node_modules/ink/build/output.js";
import stringWidth from "../../../src/tui/terminal/cached-string-width.ts";
import { memoizeByText } from "../../../src/tui/terminal/memoize-by-text.ts";
import RowOutput from "../../../src/tui/terminal/row-output.ts";

const SEED = 20_261_224;
const SIZE = { width: 16, height: 4 };
/** Wider than the output, because text that is not clipped may run past its right edge. */
const COLUMNS = 100;

const chalk = new Chalk({ level: 3 });
const sgr = (parameters: string) => `\x1b[${parameters}m`;

const NARROW = ["a", "word", " ", "   ", '{"n":1}', "│", "╭──", "é…"];
const WIDE = ["漢", "字かな", "😀", "👍🏽", "👨‍👩‍👧", "🇳🇴", "❤️", "कि"];
const COMBINING_OR_INVISIBLE = ["e\u0301", "o\u0323\u0308", "漢\u0301", "a\u200b", "λ"];
const STYLES = "0 1 2 3 4 7 9 22 23 24 27 29 31 92 39 44 49 1;33 0;4 38;5;208 48;2;1;2;3".split(" ").map(sgr);

const TRANSFORMERS = {
  unchanged: (line: string) => line,
  red: (line: string) => chalk.red(line),
  dim: (line: string) => chalk.dim(line),
  selected: (line: string) => chalk.bold.bgBlue(line),
  numbered: (line: string, index: number) => `${index}:${line}`,
  measured: (line: string) => `${line}${line.length}`,
  emptied: () => "",
};

const texts = fc
  .array(
    fc.oneof(
      ...[NARROW, WIDE, COMBINING_OR_INVISIBLE, STYLES, STYLES, ["\n"]].map((pieces) => fc.constantFrom(...pieces)),
    ),
    { maxLength: 12, size: "max" },
  )
  .map((pieces) => pieces.join(""));

const columns = fc.integer({ min: -6, max: SIZE.width + 3 });
const rows = fc.integer({ min: -2, max: SIZE.height });

/** Ink passes either both bounds of an axis or neither. */
const bounds = (starts: fc.Arbitrary<number>, size: number) =>
  fc.option(
    fc.tuple(starts, fc.integer({ min: -1, max: size })).map(([start, length]) => [start, start + length]),
    { nil: [], freq: 3 },
  );

const writes = fc.record({
  kind: fc.constant("write" as const),
  x: columns,
  y: rows,
  text: texts,
  transformers: fc.array(fc.constantFrom(...Object.keys(TRANSFORMERS)), { maxLength: 2 }),
});
const clips = fc.record({
  kind: fc.constant("clip" as const),
  x: bounds(fc.integer({ min: -2, max: 8 }), SIZE.width),
  y: bounds(fc.integer({ min: -1, max: 2 }), SIZE.height),
});
const operations = fc.oneof({ arbitrary: writes, weight: 6 }, clips, fc.constant({ kind: "unclip" as const }));

type Operation = typeof operations extends fc.Arbitrary<infer Value> ? Value : never;

function draw(Output: typeof RowOutput | typeof InkOutput, steps: Operation[]) {
  const output = new Output(SIZE);
  for (const step of steps) {
    if (step.kind === "unclip") output.unclip();
    else if (step.kind === "clip") output.clip({ x1: step.x[0], x2: step.x[1], y1: step.y[0], y2: step.y[1] });
    else output.write(step.x, step.y, step.text, { transformers: step.transformers.map((name) => TRANSFORMERS[name]) });
  }
  return output.get();
}

const ATTRIBUTES = [
  "getChars",
  "getWidth",
  "getFgColorMode",
  "getFgColor",
  "getBgColorMode",
  "getBgColor",
  "isBold",
  "isDim",
  "isItalic",
  "isUnderline",
  "isInverse",
  "isStrikethrough",
] as const;

const terminals = [0, 1].map(
  () => new xterm.Terminal({ cols: COLUMNS, rows: SIZE.height, convertEol: true, allowProposedApi: true }),
);

/** Returns the character and attributes of each cell. A `$` is appended to reveal a style that was left on. */
async function cellsOf(output: string, terminal: xterm.Terminal): Promise<string[]> {
  await new Promise<void>((done) => terminal.write(`\x1b[0m\x1b[H\x1b[2J${output}$`, done));
  return Array.from({ length: COLUMNS * SIZE.height }, (_, index) => {
    const cell = terminal.buffer.active.getLine(Math.floor(index / COLUMNS))?.getCell(index % COLUMNS);
    return ATTRIBUTES.map((attribute) => cell?.[attribute]()).join();
  });
}

test("draws the same screen as Ink for any sequence of writes and clips", async () => {
  const property = fc.asyncProperty(fc.array(operations, { maxLength: 16, size: "max" }), async (steps) => {
    const [ours, inks] = [draw(RowOutput, steps), draw(InkOutput, steps)];
    expect(ours.height).toBe(inks.height);
    const [ourCells, inkCells] = await Promise.all(
      [ours, inks].map(({ output }, at) => cellsOf(output, terminals[at])),
    );
    expect(ourCells).toEqual(inkCells);
  });
  await fc.assert(property, { seed: SEED, numRuns: 500 });
});

function drawText(text: string): string {
  const output = new RowOutput({ width: 8, height: 1 });
  output.write(0, 0, text, { transformers: [] });
  output.write(7, 0, "│", { transformers: [] });
  return output.get().output;
}

test("unlike in Ink, a hyperlink is drawn as its text, so that only SGR sequences are emitted", () => {
  expect(drawText(`\x1b]8;;https://example.com\x07${chalk.red("link")}\x1b]8;;\x1b\\`)).toBe(
    `${chalk.red("link")}   │`,
  );
});

test("unlike in Ink, a character that takes no column does not shift the rest of the row", () => {
  expect(drawText("\u0301a\x07b")).toBe("ab     │");
});

test("the cached string-width agrees with the package", () => {
  const property = fc.property(fc.oneof(texts, fc.string({ unit: "binary" })), (text) => {
    const expected = realStringWidth(text);
    expect([stringWidth(text), stringWidth(text)]).toEqual([expected, expected]);
    for (const options of [{ ambiguousIsNarrow: false }, { countAnsiEscapeCodes: true }])
      expect(stringWidth(text, options)).toBe(realStringWidth(text, options));
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

test("memoizeByText keeps the texts that stay in use, and evicts the others", () => {
  const compute = vi.fn((text: string) => text.length);
  const cached = memoizeByText(1_000, compute);
  const timesComputed = (input: string) => compute.mock.calls.filter(([text]) => text === input).length;
  for (let frame = 0; frame < 200; frame++) for (const text of ["border", `frame ${frame}`]) cached(text);
  cached("frame 0");
  expect([timesComputed("border"), timesComputed("frame 0")]).toEqual([1, 2]);
});
