import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RepeatCheck } from "../../../src/ops/import/repeat-check.ts";
import { RisingCheck } from "../../../src/ops/import/rising-check.ts";
import { fileOf, ndjson, readEvents } from "../../support/read-events.ts";

const SORTED = [expect.stringContaining("sorted")];

/** `a1` is revision 1 of the stream `a`, and has that name as its type. `a` has no revision. */
const eventNamed = (name: string) => ({ stream: name[0], revision: name[1] && Number(name.slice(1)), type: name });
const numbered = (names: string): string => ndjson(names.split(" ").map(eventNamed));

function exported(names: string, positions: number[]): string {
  const created = "2026-01-02T03:04:05.000Z";
  return ndjson(
    names
      .split(" ")
      .map((name, at) => ({ ...eventNamed(name), position: `${positions[at]}`, id: randomUUID(), created })),
  );
}

test.each([
  ["newest first", numbered("a1 b1 b0 a0"), "a0 b0 b1 a1", SORTED],
  ["one stream out of order", numbered("a0 b1 a1 c b0 a2"), "a0 b0 a1 c b1 a2", SORTED],
  ["in order, with gaps", numbered("b3 a0 b7 a"), "b3 a0 b7 a", []],
  ["revisions that start again", numbered("a0 a1 a0 a1"), "a0 a1 a0 a1", [expect.stringContaining('"a" repeat')]],
  ["a log read backwards", exported("c0 b0 a0", [9, 5, 2]), "a0 b0 c0", SORTED],
  ["a shuffled log", exported("a1 b0 a0", [3, 1, 2]), "b0 a0 a1", SORTED],
  ["an export of two named streams", exported("b0 b1 a0 a1", [2, 4, 1, 3]), "b0 b1 a0 a1", []],
])("%s", async (_name, text, types, warnings) => {
  expect(await readEvents(text)).toMatchObject({ types: types.split(" "), warnings });
});

test("however the events are spread over files, each stream is written in the order of its revisions", async () => {
  const names = ["a0", "a1", "a2", "a10", "b0", "b1", "c4"];
  const shuffled = fc.shuffledSubarray(names, { minLength: names.length });
  await fc.assert(
    fc.asyncProperty(shuffled, fc.nat(names.length), async (order, cut) => {
      const files = [order.slice(0, cut), order.slice(cut)].map((part) => fileOf(ndjson(part.map(eventNamed))));
      const { types } = await readEvents(files);
      expect(types.toSorted((one, other) => one[0].localeCompare(other[0]))).toEqual(names);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("a table is sorted too, beyond one group of events", async () => {
  const rows = Array.from({ length: 2_500 }, (_, n) => `a,T,${2_499 - n},${2_499 - n}`);
  const { bodies } = await readEvents(["stream,type,revision,n", ...rows].join("\n"));
  expect(bodies).toEqual(rows.map((_, n) => `{"n":${n}}`));
});

test("a tombstone at the top of a newest-first file comes last", async () => {
  const tombstone = '{"stream":"a","revision":9223372036854775807,"type":"$streamDeleted"}\n';
  expect((await readEvents(tombstone + numbered("a1 a0"))).types).toEqual(["a0", "a1", "$streamDeleted"]);
});

test("the metadata of a stream that starts part-way stays ahead of its sorted events", async () => {
  const metadata = ndjson([{ stream: "$$a", revision: 0, type: "$metadata", data: { $tb: 5 } }]);
  expect((await readEvents(metadata + numbered("a7 a6 a5"))).types).toEqual(["$metadata", "a5", "a6", "a7"]);
});

test("a soft delete stays behind the events of a stream that starts part-way", async () => {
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

test("two different events that share an id are refused, with both lines", async () => {
  const other = { ...FIRST, id: ID.toUpperCase(), data: { a: 2 } };
  await expect(readEvents(ndjson([FIRST, FIRST, other]))).rejects.toThrow(
    `f, line 3: Two different events of this file share the id ${ID}: this one and that of line 1.`,
  );
  await expect(readEvents([fileOf(ndjson([FIRST]), "one"), fileOf(ndjson([other]), "two")])).rejects.toThrow(
    /^two, line 1: .* that of line 1 of one\./,
  );
});

test("a repeat of one event is left out, and one id may serve two streams or two revisions", async () => {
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

test.for([true, false])("a fall is found among more streams than the memory holds: %s", async (falls) => {
  const check = new RisingCheck();
  for (let n = 0; n < 60_000; n++) check.add(`stream-${n}`, 5);
  await check.limitMemory();
  check.add("stream-7", falls ? 4 : 6);
  expect(check.isRising()).toBe(!falls);
});

test.for([true, false])("a repeat is found among more ids than the memory holds: %s", async (repeats) => {
  const check = new RepeatCheck();
  for (let n = 0; n < 210_000; n++) check.add(`id-${n}`);
  await check.limitMemory();
  check.add(repeats ? "id-7" : "new");
  expect(check.mayHaveRepeats()).toBe(repeats);
});
