import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import type { Streams } from "../../../src/model/streams/streams.ts";
import { checkImport } from "../../../src/ops/import/check-import.ts";
import { findWritten } from "../../../src/ops/import/find-written.ts";
import { GeneratedIds, newImportKey } from "../../../src/ops/import/generated-ids.ts";
import { writeImport } from "../../../src/ops/import/import-events.ts";
import { fileOf, ndjson } from "../../support/read-events.ts";
import { event, openStore, readAll } from "../../support/store.ts";

test("generates version 4 UUIDs that only the same key decodes, and that differ between attempts", () => {
  const key = newImportKey();
  const [first, second, otherKey] = [key, key, newImportKey()].map((one) => new GeneratedIds(one));
  const indexes = [0, 1, 255, 256, 3, 2 ** 35];
  const ids = indexes.map((index) => first.idOf(index));
  for (const id of ids) expect(id).toMatch(/^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/);
  expect(ids.map((id) => second.indexOf(id))).toEqual(indexes);
  expect(ids.map((id) => otherKey.indexOf(id))).toEqual(indexes.map(() => undefined));
  expect(new Set([...ids, second.idOf(0)].map((id) => id.slice(0, 13))).size).toBe(ids.length + 1);
});

/** Runs one import attempt. With `failAfter`, the store accepts only that many events and the attempt then fails. */
async function attemptImport(
  streams: Streams,
  lines: object[],
  key: string,
  failAfter = Number.POSITIVE_INFINITY,
  isServer = false,
) {
  const checked = await checkImport([fileOf(ndjson(lines))], { target: streams });
  const ids = new GeneratedIds(key);
  const writtenBefore = await findWritten(streams, checked.groups(), ids, { isServer });
  const target = {
    async import(events) {
      const written = await streams.import(events.slice(0, failAfter));
      if (failAfter <= events.length) throw new Error("cut off");
      return written;
    },
  } as Streams;
  return writeImport(target, checked, { ids, writtenBefore });
}

async function readUserEventTypes(store): Promise<string[]> {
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

test.for(LINES.map((_, index) => index + 1))(
  "resumes an import that was interrupted after %i events",
  async (failAfter) => {
    const store = await openStore({ runEngine: false });
    const key = newImportKey();
    await expect(attemptImport(store.streams, LINES, key, failAfter)).rejects.toThrow("cut off");
    await store.streams.append("a", Array(60).fill(event("Foreign")));
    expect(await attemptImport(store.streams, LINES, key)).toBe(LINES.length - failAfter);
    expect((await readUserEventTypes(store)).filter((type) => type !== "Foreign")).toEqual(
      LINES.map(({ type }) => type),
    );
  },
);

test("does not rewrite events that expired as soon as they were written", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.setMetadata("old", '{"$maxAge":1}');
  const lines = [{ stream: "old", type: "Old", created: "2020-01-01T00:00:00Z" }, ...LINES.slice(0, 1), LINES.at(-1)];
  const key = newImportKey();
  await expect(attemptImport(store.streams, lines, key, 2)).rejects.toThrow("cut off");
  expect(await attemptImport(store.streams, lines, key)).toBe(1);
});

test("rewrites the whole of a stream that was deleted after the interruption", async () => {
  const store = await openStore({ runEngine: false });
  const lines = ["A", "B", "C"].map((type) => ({ stream: "s", type }));
  const key = newImportKey();
  await expect(attemptImport(store.streams, lines, key, 2)).rejects.toThrow("cut off");
  await store.streams.delete("s");
  await attemptImport(store.streams, lines, key);
  expect((await readAll(store, "s")).map((read) => read.event.type)).toEqual(["A", "B", "C"]);
});

test.for([false, true])(
  "does not skip the events before one whose id came from an earlier import (server: %s)",
  async (isServer) => {
    const store = await openStore({ runEngine: false });
    const lines = ["A", "B", "C"].map((type) => ({ stream: "s", type, id: randomUUID() }));
    await store.streams.append("s", Array(5).fill(event("Foreign")));
    await attemptImport(store.streams, lines.slice(2), newImportKey());
    expect(await attemptImport(store.streams, lines, newImportKey(), Number.POSITIVE_INFINITY, isServer)).toBe(2);
  },
);

test("does not rewrite events that another writer pushed past $maxCount after the interruption", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.setMetadata("short", '{"$maxCount":1}');
  const lines = ["short", "a", "short"].map((stream) => ({ stream, type: "T" }));
  const key = newImportKey();
  await expect(attemptImport(store.streams, lines, key, 2)).rejects.toThrow("cut off");
  await store.streams.append("short", [event("Foreign")]);
  expect(await attemptImport(store.streams, lines, key)).toBe(1);
});
