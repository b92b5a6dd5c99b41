import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import type { Streams } from "../../../src/model/streams/streams.ts";
import { checkImport } from "../../../src/ops/import/check-import.ts";
import { findWritten } from "../../../src/ops/import/find-written.ts";
import { GeneratedIds, newImportKey } from "../../../src/ops/import/generated-ids.ts";
import { writeImport } from "../../../src/ops/import/import-events.ts";
import { fileOf, ndjson } from "../../support/read-events.ts";
import { event, openStore, readAll } from "../../support/store.ts";

test("generated ids are version 4 UUIDs that only their key traces back, and no two runs share one", () => {
  const key = newImportKey();
  const [first, second, stranger] = [key, key, newImportKey()].map((one) => new GeneratedIds(one));
  const indexes = [0, 1, 255, 256, 3, 2 ** 35];
  const ids = indexes.map((index) => first.idOf(index));
  for (const id of ids) expect(id).toMatch(/^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/);
  expect(ids.map((id) => second.indexOf(id))).toEqual(indexes);
  expect(ids.map((id) => stranger.indexOf(id))).toEqual(indexes.map(() => undefined));
  expect(new Set([...ids, second.idOf(0)].map((id) => id.slice(0, 13))).size).toBe(ids.length + 1);
});

/** One run of an import. With `cutAfter`, the store takes only that many events, and then the run fails. */
async function run(
  streams: Streams,
  lines: object[],
  key: string,
  cutAfter = Number.POSITIVE_INFINITY,
  isServer = false,
) {
  const checked = await checkImport([fileOf(ndjson(lines))], { target: streams });
  const ids = new GeneratedIds(key);
  const writtenBefore = await findWritten(streams, checked.groups(), ids, { isServer });
  const target = {
    async import(events) {
      const written = await streams.import(events.slice(0, cutAfter));
      if (cutAfter <= events.length) throw new Error("cut off");
      return written;
    },
  } as Streams;
  return writeImport(target, checked, { ids, writtenBefore });
}

async function userTypes(store): Promise<string[]> {
  const log = await readAll(store, "$all");
  return log.filter((read) => !/^\$[^$]/.test(read.event.stream)).map((read) => read.event.type);
}

const LINES = [
  { stream: "a", type: "A1" },
  { stream: "$$short", type: "$metadata", data: { $maxCount: 1 } },
  { stream: "$$expired", type: "$metadata", data: { $maxAge: 1 } },
  { stream: "short", type: "S1" },
  { stream: "soft", type: "D1" },
  { stream: "a", type: "A2", id: randomUUID() },
  { stream: "short", type: "S2" },
  { stream: "$$soft", type: "$metadata", dataText: '{"$tb":9223372036854775807}' },
  { stream: "hard", type: "H1" },
  { stream: "hard", type: "$streamDeleted" },
  { stream: "a", type: "A3" },
];

test.for(LINES.map((_, index) => index + 1))("an import cut off after %i events is completed", async (cutAfter) => {
  const store = await openStore({ runEngine: false });
  const key = newImportKey();
  await expect(run(store.streams, LINES, key, cutAfter)).rejects.toThrow("cut off");
  await store.streams.append("a", Array(60).fill(event("Foreign")));
  expect(await run(store.streams, LINES, key)).toBe(LINES.length - cutAfter);
  expect((await userTypes(store)).filter((type) => type !== "Foreign")).toEqual(LINES.map(({ type }) => type));
});

test("events that expired as they were written are not written again", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.setMetadata("old", '{"$maxAge":1}');
  const lines = [{ stream: "old", type: "Old", created: "2020-01-01T00:00:00Z" }, ...LINES.slice(0, 1), LINES.at(-1)];
  const key = newImportKey();
  await expect(run(store.streams, lines, key, 2)).rejects.toThrow("cut off");
  expect(await run(store.streams, lines, key)).toBe(1);
});

test("a stream that was deleted after the cut is written again whole", async () => {
  const store = await openStore({ runEngine: false });
  const lines = ["A", "B", "C"].map((type) => ({ stream: "s", type }));
  const key = newImportKey();
  await expect(run(store.streams, lines, key, 2)).rejects.toThrow("cut off");
  await store.streams.delete("s");
  await run(store.streams, lines, key);
  expect((await readAll(store, "s")).map((read) => read.event.type)).toEqual(["A", "B", "C"]);
});

test.for([false, true])(
  "an id from an earlier import does not stand for the events before it (server: %s)",
  async (isServer) => {
    const store = await openStore({ runEngine: false });
    const lines = ["A", "B", "C"].map((type) => ({ stream: "s", type, id: randomUUID() }));
    await store.streams.append("s", Array(5).fill(event("Foreign")));
    await run(store.streams, lines.slice(2), newImportKey());
    expect(await run(store.streams, lines, newImportKey(), Number.POSITIVE_INFINITY, isServer)).toBe(2);
  },
);

test("events that another writer's have hidden since the cut are not written again", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.setMetadata("short", '{"$maxCount":1}');
  const lines = ["short", "a", "short"].map((stream) => ({ stream, type: "T" }));
  const key = newImportKey();
  await expect(run(store.streams, lines, key, 2)).rejects.toThrow("cut off");
  await store.streams.append("short", [event("Foreign")]);
  expect(await run(store.streams, lines, key)).toBe(1);
});
