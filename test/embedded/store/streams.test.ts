import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../src/model/limits.ts";
import { recordOf } from "../../../src/model/streams/events.ts";
import { bodies, event, numbered, openStore, readAll } from "../../support/store.ts";

const streamNamesOf = (streams) => streams.map(({ stream }) => stream);

async function openStoreWith(...streams) {
  const store = await openStore();
  for (const stream of streams) await store.streams.append(stream, [event("A")]);
  return store;
}

describe("append", () => {
  test("reads back any data and metadata byte for byte", async () => {
    const store = await openStore({ path: ":memory:" });
    const name = fc.string({ unit: "grapheme", minLength: 1 }).map((text) => `s${text}`);
    const property = fc.asyncProperty(
      name,
      name,
      fc.uint8Array(),
      fc.uint8Array(),
      async (stream, type, data, metadata) => {
        const { revision } = await store.streams.append(stream, [{ type, isJson: false, data, metadata }]);
        const { events } = await store.streams.read(stream, { from: revision, count: 1 });
        expect(events[0].event).toMatchObject({
          stream,
          type,
          data: Buffer.from(data),
          metadata: Buffer.from(metadata),
        });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("accepts one of several concurrent appends with the same expected revision, and writes nothing of the others", async () => {
    const store = await openStore();
    const other = await openStore({ path: store.path });
    const racers = [store, other, store, other].map((racer, n) =>
      racer.streams.append("s", numbered("A", 2, 10 * n), "no-stream"),
    );
    const outcomes = await Promise.allSettled(racers);
    expect(outcomes.map((outcome) => outcome.reason?.code).sort()).toEqual([
      ...Array(3).fill("wrong-revision"),
      undefined,
    ]);
    expect(await bodies(store, "s")).toHaveLength(2);
  });

  test("a write that fails does not fail the others that share its commit", async () => {
    const { streams } = await openStore();
    const outcomes = await Promise.allSettled([
      streams.append("a", [event("A")]),
      streams.import([
        { ...event("A"), stream: "b" },
        { ...event(""), stream: "b" },
      ]),
      streams.append("c", [event("A")]),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
    expect(streamNamesOf(await streams.list({ count: 9 }))).toEqual(["a", "c"]);
  });

  test("accepts an event at the size limit and rejects a larger one", async () => {
    const { streams } = await openStore();
    const eventOfSize = (bytes) => ({ type: "Big", isJson: false, data: Buffer.alloc(bytes) });
    await streams.append("s", [eventOfSize(LIMITS.eventBytes), eventOfSize(LIMITS.eventBytes)]);
    await expect(streams.append("s", [eventOfSize(LIMITS.eventBytes + 1)])).rejects.toThrow("over the limit of 16 MiB");
    const page = await streams.read("s", { count: 10 });
    expect([page.events.length, page.atEnd]).toEqual([1, false]);
  });

  test.for([
    ["$ce-order", "A", "refused"],
    ["$streams", "A", "refused"],
    ["s", "$streamDeleted", "invalid"],
  ])("rejects an append to %s of an event of type %s", async ([stream, type, code]) => {
    await expect((await openStore()).streams.append(stream, [event(type)])).rejects.toMatchObject({ code });
  });

  test("reopening a soft-deleted stream preserves long numbers in its new metadata", async () => {
    const { streams } = await openStoreWith("s");
    await streams.delete("s");
    await streams.setMetadata("s", '{"owner":123456789012345678}');
    expect(await streams.metadata("s")).toBe('{"owner":123456789012345678,"$tb":1}');
  });
});

describe("import", () => {
  async function exportEvents(store) {
    return (await readAll(store, "$all")).map(recordOf).filter(({ stream }) => !/^\$(?!\$)/.test(stream));
  }

  test("copies a whole log with its ids, times, deletes and metadata, and writes nothing the second time", async () => {
    const from = await openStoreWith("soft-1", "hard-1", "cut-1", "cut-1");
    await from.streams.delete("soft-1");
    await from.streams.append("soft-1", [event("Again")]);
    await from.streams.delete("hard-1", { hard: true });
    await from.streams.setMetadata("cut-1", '{"$tb":1}');
    const id = randomUUID();
    await from.streams.append(
      "twice",
      [1, 2].map((n) => ({ ...event("A", { n }), id })),
    );
    const events = await exportEvents(from);
    const to = await openStore();
    expect([await to.streams.import(events), await to.streams.import(events)]).toEqual([events.length, 0]);
    expect(await exportEvents(to)).toEqual(events);
    expect(await to.streams.list({ count: 9 })).toEqual(await from.streams.list({ count: 9 }));
  });

  test("skips an already imported event even if it was stored at a different revision", async () => {
    const { streams } = await openStore();
    const events = [{ ...event("A"), id: randomUUID(), stream: "s", revision: 1 }];
    expect([await streams.import(events), await streams.import(events)]).toEqual([1, 0]);
  });

  test("keeps the revisions of a truncated stream, so that its metadata hides no further events", async () => {
    const { streams } = await openStore();
    await streams.import([
      { ...event("$metadata", { $tb: 7 }), stream: "$$s" },
      { ...event("A"), stream: "s", revision: 7 },
    ]);
    expect(await streams.info("s")).toMatchObject({ revision: 7, events: 1 });
  });

  test("events imported into a soft-deleted stream are visible", async () => {
    const store = await openStoreWith("s");
    await store.streams.delete("s");
    await store.streams.import([{ ...event("A", { n: 1 }), stream: "s" }]);
    expect(await bodies(store, "s")).toEqual([{ n: 1 }]);
  });
});

describe("read", () => {
  test.for(["s-1", "$ce-s", "$all"])(
    "pages through %s without gaps or duplicates in both directions",
    async (stream) => {
      const store = await openStore();
      await store.streams.append("s-1", numbered("A", 23));
      const allEvents = await readAll(store, stream);
      expect(allEvents.length).toBeGreaterThanOrEqual(23);
      expect(await readAll(store, stream, { count: 4 })).toEqual(allEvents);
      expect(await readAll(store, stream, { count: 4, backwards: true })).toEqual(allEvents.toReversed());
    },
  );

  test("a link to an entry of an index resolves to that entry", async () => {
    const store = await openStoreWith("s-1");
    await store.streams.append("picks", [{ type: "$>", isJson: false, data: Buffer.from("0@$ce-s") }]);
    expect((await readAll(store, "picks", { resolveLinks: true }))[0].event).toMatchObject({
      stream: "$ce-s",
      type: "$>",
    });
  });
});

describe("list", () => {
  test("pages by name in both directions", async () => {
    const { streams } = await openStoreWith("b", "#", "d", "a", "c");
    expect(streamNamesOf(await streams.list({ count: 2 }))).toEqual(["#", "a"]);
    expect(streamNamesOf(await streams.list({ count: 2, after: "a" }))).toEqual(["b", "c"]);
    expect(streamNamesOf(await streams.list({ count: 9, after: "b", backwards: true }))).toEqual(["a", "#"]);
  });

  test.for([
    ["GRÖ", ["größe-1"]],
    ["%", ["100%"]],
    ["*", ["a*[^]?"]],
    ["[^]?", ["a*[^]?"]],
    ["-", ["größe-1", "日本-😀"]],
    ["😀", ["日本-😀"]],
    ["_", []],
  ])("treats the filter %s as literal text", async ([filter, expected]) => {
    const { streams } = await openStoreWith("größe-1", "100%", "a*[^]?", "日本-😀");
    expect(streamNamesOf(await streams.list({ count: 9, filter }))).toEqual(expected);
  });

  test("a category ends at the first dash", async () => {
    const { streams } = await openStoreWith("bike", "bike-1", "bike-red-2", "bikes-3");
    expect(streamNamesOf(await streams.list({ count: 9, category: "bike" }))).toEqual(["bike-1", "bike-red-2"]);
    expect(await streams.list({ count: 9, category: "bike-red" })).toEqual([]);
  });

  test("deleted streams are neither listed nor counted", async () => {
    const store = await openStoreWith("kept", "soft", "hard", "back");
    await store.streams.setMetadata("only-metadata", "{}");
    for (const stream of ["soft", "back"]) await store.streams.delete(stream);
    await store.streams.delete("hard", { hard: true });
    await store.streams.append("back", [event("A")]);
    expect(await store.streams.list({ count: 9 })).toEqual([
      { stream: "back", revision: 1, events: 1 },
      { stream: "kept", revision: 0, events: 1 },
    ]);
    expect((await store.info()).streams).toBe(2);
  });

  test("omits index streams that began after their system projection was stopped", async () => {
    const store = await openStoreWith("z-1");
    await store.projections.stop("$by_category");
    for (const stream of ["a-1", "b-1", "z-2"]) await store.streams.append(stream, [event("A")]);
    const listed = await store.streams.list({ count: 1, scope: "system", filter: "$ce-" });
    expect(listed).toEqual([{ stream: "$ce-z", revision: 0, events: 1 }]);
  });
});
