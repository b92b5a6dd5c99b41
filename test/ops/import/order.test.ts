import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AscendingCheck } from "../../../src/ops/import/ascending-check.ts";
import { DuplicateKeyCheck } from "../../../src/ops/import/duplicate-key-check.ts";
import { fileOf, ndjson, readEvents } from "../../support/read-events.ts";

const SORTED_WARNINGS = [expect.stringContaining("sorted")];

/** `a1` is revision 1 of the stream `a`, and has that name as its type. `a` has no revision. */
const eventNamed = (name: string) => ({ stream: name[0], revision: name[1] && Number(name.slice(1)), type: name });
const linesWithRevisions = (names: string): string => ndjson(names.split(" ").map(eventNamed));

function exportedLines(names: string, positions: number[]): string {
  const created = "2026-01-02T03:04:05.000Z";
  return ndjson(
    names
      .split(" ")
      .map((name, at) => ({ ...eventNamed(name), position: `${positions[at]}`, id: randomUUID(), created })),
  );
}

test.each([
  ["the newest event first", linesWithRevisions("a1 b1 b0 a0"), "a0 b0 b1 a1", SORTED_WARNINGS],
  ["one stream out of order", linesWithRevisions("a0 b1 a1 c b0 a2"), "a0 b0 a1 c b1 a2", SORTED_WARNINGS],
  ["ascending revisions and gaps", linesWithRevisions("b3 a0 b7 a"), "b3 a0 b7 a", []],
  [
    "revisions that start again",
    linesWithRevisions("a0 a1 a0 a1"),
    "a0 a1 a0 a1",
    [expect.stringContaining('"a" repeat')],
  ],
  ["a log read backwards", exportedLines("c0 b0 a0", [9, 5, 2]), "a0 b0 c0", SORTED_WARNINGS],
  ["a shuffled log", exportedLines("a1 b0 a0", [3, 1, 2]), "b0 a0 a1", SORTED_WARNINGS],
  ["an export of two named streams", exportedLines("b0 b1 a0 a1", [2, 4, 1, 3]), "b0 b1 a0 a1", []],
])("writes events in the right order for input with %s", async (_name, text, types, warnings) => {
  expect(await readEvents(text)).toMatchObject({ types: types.split(" "), warnings });
});

test("writes each stream in revision order, however its events are spread over files", async () => {
  const names = ["a0", "a1", "a2", "a10", "b0", "b1", "c4"];
  const shuffled = fc.shuffledSubarray(names, { minLength: names.length });
  await fc.assert(
    fc.asyncProperty(shuffled, fc.nat(names.length), async (order, splitIndex) => {
      const files = [order.slice(0, splitIndex), order.slice(splitIndex)].map((part) =>
        fileOf(ndjson(part.map(eventNamed))),
      );
      const { types } = await readEvents(files);
      expect(types.toSorted((one, other) => one[0].localeCompare(other[0]))).toEqual(names);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("sorts a table that has more events than fit in one group", async () => {
  const rows = Array.from({ length: 2_500 }, (_, n) => `a,T,${2_499 - n},${2_499 - n}`);
  const { bodies } = await readEvents(["stream,type,revision,n", ...rows].join("\n"));
  expect(bodies).toEqual(rows.map((_, n) => `{"n":${n}}`));
});

test("writes a tombstone last when it is at the top of a newest-first file", async () => {
  const tombstone = '{"stream":"a","revision":9223372036854775807,"type":"$streamDeleted"}\n';
  expect((await readEvents(tombstone + linesWithRevisions("a1 a0"))).types).toEqual(["a0", "a1", "$streamDeleted"]);
});

test("writes the metadata of a truncated stream before its sorted events", async () => {
  const metadata = ndjson([{ stream: "$$a", revision: 0, type: "$metadata", data: { $tb: 5 } }]);
  expect((await readEvents(metadata + linesWithRevisions("a7 a6 a5"))).types).toEqual(["$metadata", "a5", "a6", "a7"]);
});

test("writes a soft delete after the events of a truncated stream", async () => {
  const log = [
    { stream: "$$a", revision: 0, type: "$metadata", data: { $tb: 5 } },
    ...["a5", "a6"].map(eventNamed),
    { stream: "$$a", revision: 1, type: "$metadata", dataText: '{"$tb":9223372036854775807}' },
  ];
  const { events } = await readEvents(ndjson(log.toReversed()));
  expect(events.map(({ stream, revision }) => `${revision}@${stream}`)).toEqual(["0@$$a", "5@a", "6@a", "1@$$a"]);
});

const ID = "3f2504e0-4f89-11d3-9a0c-0305e82c3301";
const FIRST = { stream: "o-1", type: "P", id: ID, data: { a: 1 } };

test("rejects two different events with the same id, and names both lines", async () => {
  const other = { ...FIRST, id: ID.toUpperCase(), data: { a: 2 } };
  await expect(readEvents(ndjson([FIRST, FIRST, other]))).rejects.toThrow(
    `f, line 3: Two different events of this file share the id ${ID}: this one and that of line 1.`,
  );
  await expect(readEvents([fileOf(ndjson([FIRST]), "one"), fileOf(ndjson([other]), "two")])).rejects.toThrow(
    /^two, line 1: .* that of line 1 of one\./,
  );
});

test("omits a duplicate event, but allows the same id in two streams or at two revisions", async () => {
  expect(await readEvents(ndjson([FIRST, { ...FIRST, stream: "o-2" }, FIRST]))).toMatchObject({
    events: [{ stream: "o-1" }, { stream: "o-2" }],
    repeats: 1,
    warnings: ["f, line 3 repeats the event of line 1, and is left out."],
  });
  expect(await readEvents(ndjson([0, 1].map((revision) => ({ ...FIRST, revision }))))).toMatchObject({
    events: [{ revision: 0 }, { revision: 1 }],
    warnings: [expect.stringContaining("share the id")],
  });
});

test.for([true, false])(
  "checks revision order after spilling streams to disk (out of order: %s)",
  async (isOutOfOrder) => {
    const check = new AscendingCheck();
    for (let n = 0; n < 60_000; n++) check.add(`stream-${n}`, 5);
    await check.limitMemory();
    check.add("stream-7", isOutOfOrder ? 4 : 6);
    expect(check.isAscending()).toBe(!isOutOfOrder);
  },
);

test.for([true, false])(
  "checks for duplicate ids after spilling hashes to disk (duplicate: %s)",
  async (hasDuplicate) => {
    const check = new DuplicateKeyCheck();
    for (let n = 0; n < 210_000; n++) check.add(`id-${n}`);
    await check.limitMemory();
    check.add(hasDuplicate ? "id-7" : "new");
    expect(check.mayHaveDuplicates()).toBe(hasDuplicate);
  },
);
