import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../src/model/limits.ts";
import { recordOf } from "../../../src/model/streams/events.ts";
import { bodies, event, numbered, openStore, readAll } from "../../support/store.ts";

const names = (streams) => streams.map(({ stream }) => stream);

async function storeWith(...streams) {
  const store = await openStore();
  for (const stream of streams) await store.streams.append(stream, [event("A")]);
  return store;
}

describe("append", () => {
  test("any bytes come back exactly", async () => {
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

  test("of racing appends with one expected revision, one wins and the others leave nothing", async () => {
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

  test("an append that fails does not fail those that share its commit", async () => {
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
    expect(names(await streams.list({ count: 9 }))).toEqual(["a", "c"]);
  });

  test("an event may be as large as the limit, and no larger", async () => {
    const { streams } = await openStore();
    const sized = (bytes) => ({ type: "Big", isJson: false, data: Buffer.alloc(bytes) });
    await streams.append("s", [sized(LIMITS.eventBytes), sized(LIMITS.eventBytes)]);
    await expect(streams.append("s", [sized(LIMITS.eventBytes + 1)])).rejects.toThrow("over the limit of 16 MiB");
    const page = await streams.read("s", { count: 10 });
    expect([page.events.length, page.atEnd]).toEqual([1, false]);
  });

  test.for([
    ["$ce-order", "A", "refused"],
    ["$streams", "A", "refused"],
    ["s", "$streamDeleted", "invalid"],
  ])("%s takes no %s", async ([stream, type, code]) => {
    await expect((await openStore()).streams.append(stream, [event(type)])).rejects.toMatchObject({ code });
  });

  test("a soft-deleted stream that is written again keeps long numbers in its new metadata", async () => {
    const { streams } = await storeWith("s");
    await streams.delete("s");
    await streams.setMetadata("s", '{"owner":123456789012345678}');
    expect(await streams.metadata("s")).toBe('{"owner":123456789012345678,"$tb":1}');
  });
});

describe("import", () => {
  async function exported(store) {
    return (await readAll(store, "$all")).map(recordOf).filter(({ stream }) => !/^\$(?!\$)/.test(stream));
  }

  test("a whole log is copied with its ids, times, deletes and metadata, and only once", async () => {
    const from = await storeWith("soft-1", "hard-1", "cut-1", "cut-1");
    await from.streams.delete("soft-1");
    await from.streams.append("soft-1", [event("Again")]);
    await from.streams.delete("hard-1", { hard: true });
    await from.streams.setMetadata("cut-1", '{"$tb":1}');
    const id = randomUUID();
    await from.streams.append(
      "twice",
      [1, 2].map((n) => ({ ...event("A", { n }), id })),
    );
    const events = await exported(from);
    const to = await openStore();
    expect([await to.streams.import(events), await to.streams.import(events)]).toEqual([events.length, 0]);
    expect(await exported(to)).toEqual(events);
    expect(await to.streams.list({ count: 9 })).toEqual(await from.streams.list({ count: 9 }));
  });

  test("an event that lands at another revision than it had is still known the second time", async () => {
    const { streams } = await openStore();
    const events = [{ ...event("A"), id: randomUUID(), stream: "s", revision: 1 }];
    expect([await streams.import(events), await streams.import(events)]).toEqual([1, 0]);
  });

  test("a truncated stream keeps its revisions, so that its metadata hides nothing more", async () => {
    const { streams } = await openStore();
    await streams.import([
      { ...event("$metadata", { $tb: 7 }), stream: "$$s" },
      { ...event("A"), stream: "s", revision: 7 },
    ]);
    expect(await streams.info("s")).toMatchObject({ revision: 7, events: 1 });
  });

  test("events show in a stream that had been soft-deleted", async () => {
    const store = await storeWith("s");
    await store.streams.delete("s");
    await store.streams.import([{ ...event("A", { n: 1 }), stream: "s" }]);
    expect(await bodies(store, "s")).toEqual([{ n: 1 }]);
  });
});

describe("read", () => {
  test.for(["s-1", "$ce-s", "$all"])("pages of %s join up in both directions", async (stream) => {
    const store = await openStore();
    await store.streams.append("s-1", numbered("A", 23));
    const whole = await readAll(store, stream);
    expect(whole.length).toBeGreaterThanOrEqual(23);
    expect(await readAll(store, stream, { count: 4 })).toEqual(whole);
    expect(await readAll(store, stream, { count: 4, backwards: true })).toEqual(whole.toReversed());
  });

  test("a link to an entry of an index resolves to that entry", async () => {
    const store = await storeWith("s-1");
    await store.streams.append("picks", [{ type: "$>", isJson: false, data: Buffer.from("0@$ce-s") }]);
    expect((await readAll(store, "picks", { resolveLinks: true }))[0].event).toMatchObject({
      stream: "$ce-s",
      type: "$>",
    });
  });
});

describe("list", () => {
  test("pages by name in both directions", async () => {
    const { streams } = await storeWith("b", "#", "d", "a", "c");
    expect(names(await streams.list({ count: 2 }))).toEqual(["#", "a"]);
    expect(names(await streams.list({ count: 2, after: "a" }))).toEqual(["b", "c"]);
    expect(names(await streams.list({ count: 9, after: "b", backwards: true }))).toEqual(["a", "#"]);
  });

  test.for([
    ["GRÖ", ["größe-1"]],
    ["%", ["100%"]],
    ["*", ["a*[^]?"]],
    ["[^]?", ["a*[^]?"]],
    ["-", ["größe-1", "日本-😀"]],
    ["😀", ["日本-😀"]],
    ["_", []],
  ])("the filter %s is plain text", async ([filter, wanted]) => {
    const { streams } = await storeWith("größe-1", "100%", "a*[^]?", "日本-😀");
    expect(names(await streams.list({ count: 9, filter }))).toEqual(wanted);
  });

  test("a category ends at the first dash", async () => {
    const { streams } = await storeWith("bike", "bike-1", "bike-red-2", "bikes-3");
    expect(names(await streams.list({ count: 9, category: "bike" }))).toEqual(["bike-1", "bike-red-2"]);
    expect(await streams.list({ count: 9, category: "bike-red" })).toEqual([]);
  });

  test("deleted streams are neither listed nor counted", async () => {
    const store = await storeWith("kept", "soft", "hard", "back");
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

  test("what a stopped system projection has yet to show is passed over", async () => {
    const store = await storeWith("z-1");
    await store.projections.stop("$by_category");
    for (const stream of ["a-1", "b-1", "z-2"]) await store.streams.append(stream, [event("A")]);
    const listed = await store.streams.list({ count: 1, scope: "system", filter: "$ce-" });
    expect(listed).toEqual([{ stream: "$ce-z", revision: 0, events: 1 }]);
  });
});
