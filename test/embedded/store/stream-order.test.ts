import { readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { MAX_UNSAVED_STREAMS } from "../../../src/embedded/store/order-index.ts";
import { TOMBSTONE_TYPE } from "../../../src/model/streams/events.ts";
import { compareNatural } from "../../../src/model/streams/natural-order.ts";
import { NAME_BATCH_SIZE } from "../../../src/model/streams/ordered-search.ts";
import { upTo } from "../../support/follow.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { event, openStore, settle } from "../../support/store.ts";
import {
  allRows,
  expectListsToFollow,
  importStreams,
  listQueries,
  namesOf,
  writeSteps,
} from "../../support/stream-lists.ts";

function queryValue(path, sql) {
  const file = new Sqlite(path, { readonly: true });
  try {
    return file.prepare(sql).pluck().get();
  } finally {
    file.close();
  }
}

const countUnsavedStreams = (path) => queryValue(path, "SELECT count(*) FROM changed_streams WHERE NOT is_system");
const numberedNames = (count, prefix = "s-") => upTo(count).map((n) => prefix + n);

test("lists reflect any writes and deletes, before and after the index is saved, also on a read-only connection", async () => {
  const property = fc.asyncProperty(
    fc.array(writeSteps, { minLength: 1, maxLength: 3 }),
    listQueries,
    async (rounds, queries) => {
      const store = await openStore({ runEngine: false });
      const reader = await openStore({ path: store.path, access: "read-only" });
      const written = [];
      for (const [round, steps] of rounds.entries()) {
        for (const { stream, action } of steps) {
          const done =
            action === "append"
              ? store.streams.append(stream, [event("A")])
              : store.streams.delete(stream, { hard: action === "tombstone" });
          const isDone = await done.then(
            () => true,
            () => false,
          );
          if (isDone && written.includes(stream)) written.splice(written.indexOf(stream), 1);
          if (isDone && action === "append") written.push(stream);
        }
        for (const { streams } of [reader, store]) await expectListsToFollow(streams, written, queries);
        // Enough changes to trigger a save of the index, all in streams that no list shows.
        const unlisted = numberedNames(MAX_UNSAVED_STREAMS + 1, `gone${round}-`);
        await store.streams.import(unlisted.map((stream) => ({ ...event(TOMBSTONE_TYPE), stream })));
        await expectListsToFollow(store.streams, written, queries.slice(0, 1));
        expect(countUnsavedStreams(store.path)).toBe(0);
      }
      expect(await damageIn(store.path)).toEqual([]);
      await Promise.all([reader.close(), store.close()]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("natural and recent order list the same system streams as byte order, also after a stop and a reset", async () => {
  const store = await openStore();
  const { streams, projections } = store;
  async function expectSameStreams() {
    for (const scope of ["system", "both"]) {
      const expected = namesOf(await streams.list({ count: 999, scope })).sort(compareNatural);
      const list = async (order) =>
        namesOf(await allRows((page) => streams.list({ ...page, scope, order }), { count: 3 }));
      expect(await list("natural")).toEqual(expected);
      expect((await list("recent")).sort(compareNatural)).toEqual(expected);
      for (const { category, streams: count } of await streams.categories({ count: 99, scope })) {
        const categoryFilter = category ? { category } : { withoutCategory: true };
        expect(await streams.list({ count: 999, scope, ...categoryFilter }), category).toHaveLength(count);
      }
    }
  }
  for (const stream of ["c10-1", "c9-1", "plain", "$own", "$own-1"])
    await streams.append(stream, [event("A", {}, { $correlationId: stream })]);
  await expectSameStreams();
  // Enough system streams to trigger a save of the index.
  await importStreams(streams, numberedNames(MAX_UNSAVED_STREAMS, "$saved-"));
  await streams.delete("plain");
  await expectSameStreams();
  await projections.stop("$by_category");
  await streams.append("late-1", [event("B")]);
  await expectSameStreams();
  await projections.start("$by_category");
  await projections.update("$by_category", "first\n_", { reset: true });
  await settle(store);
  await expectSameStreams();
  expect(namesOf(await streams.list({ count: 1, scope: "system", order: "recent", category: "$et" }))).toEqual([
    "$et-B",
  ]);
  expect(await damageIn(store.path)).toEqual([]);
});

test.for(["natural", "recent"])(
  "a long search in %s order pauses, and resumes from the pause's cursor",
  async (order) => {
    const { streams } = await openStore({ runEngine: false });
    await importStreams(
      streams,
      upTo(NAME_BATCH_SIZE + 9).map((n) => `c${n}-1`),
    );
    const filter = order === "natural" ? `c${NAME_BATCH_SIZE + 5}` : "c0";
    for (const list of [streams.list, streams.categories].map((method) => method.bind(streams))) {
      const options = { order, filter, count: 5, mayPause: true };
      const [pause, ...others] = await list(options);
      expect([pause.searched, others]).toEqual([NAME_BATCH_SIZE, []]);
      const found = await list({ ...options, after: pause.cursor });
      expect(found.map((row) => row.stream ?? `${row.category}-1`)).toEqual([`${filter}-1`]);
      expect(await list({ ...options, mayPause: false })).toEqual(found);
    }
  },
);

test("lists and counts names with NUL or a lone surrogate, and the store passes the check", async () => {
  const store = await openStore({ runEngine: false });
  const unusualNames = ["a\0b-2", "a\0b-10", "\ud800-1", "\ud800-2"];
  for (const names of [unusualNames, numberedNames(MAX_UNSAVED_STREAMS), unusualNames]) {
    await importStreams(store.streams, names);
    const categories = await store.streams.categories({ count: 9 });
    expect([categories[0], categories.at(-1)]).toMatchObject([{ category: "a\0b", streams: 2 }, { streams: 2 }]);
    expect(namesOf(await store.streams.list({ count: 9, order: "natural", category: "a\0b" }))).toEqual(
      unusualNames.slice(0, 2),
    );
  }
  expect(await damageIn(store.path)).toEqual([]);
});

test("rejects a stream name as the cursor in recent order", async () => {
  const { streams } = await openStore();
  await expect(streams.list({ count: 1, order: "recent", after: "a-1" })).rejects.toMatchObject({ code: "invalid" });
});

describe("saving the order index", () => {
  test("an import leaves nothing unsaved once the store is closed", async () => {
    const store = await openStore();
    await importStreams(store.streams, numberedNames(12_000));
    await store.close();
    expect(countUnsavedStreams(store.path)).toBe(0);
  });

  test("appends are saved in the background", async () => {
    const store = await openStore();
    await Promise.all(
      numberedNames(2 * MAX_UNSAVED_STREAMS).map((stream) => store.streams.append(stream, [event("A")])),
    );
    await expect.poll(() => countUnsavedStreams(store.path)).toBe(0);
  });

  test("a list that is saving the index does not block a close, and continues after a suspension", async () => {
    const store = await openStore({ runEngine: false });
    await importStreams(store.streams, numberedNames(25_000));
    const [first, second] = await Promise.all([1, 2].map(() => openStore({ path: store.path, runEngine: false })));
    await store.suspend();
    const rejected = expect(first.streams.categories({ count: 1 })).rejects.toMatchObject({ code: "unavailable" });
    await nextTurn();
    await Promise.all([first.close(), rejected]);
    await second.suspend();
    const listing = second.streams.categories({ count: 1 });
    await second.resume();
    expect(await listing).toMatchObject([{ category: "s", streams: 25_000 }]);
  });

  test("a list is correct when the index cannot be saved", async () => {
    const store = await openStore({ runEngine: false });
    const file = new Sqlite(store.path);
    onTestFinished(() => file.close());
    file.exec("CREATE TRIGGER refuse BEFORE INSERT ON ordered_streams BEGIN SELECT raise(ABORT, 'refused'); END");
    const names = numberedNames(2 * MAX_UNSAVED_STREAMS);
    await importStreams(store.streams, names);
    expect(namesOf(await store.streams.list({ count: 999, order: "natural" }))).toEqual(names);
  });
});

describe("a store that was written without the order index", () => {
  const WRITTEN = ["order-0", "order-1", "receipts", "order-2"];

  async function expectCompleteLists({ streams }) {
    expect(namesOf(await streams.list({ count: 9, order: "natural" }))).toEqual(WRITTEN.toSorted());
    expect(namesOf(await streams.list({ count: 9, order: "recent", category: "order" }))).toEqual([
      "order-2",
      "order-1",
      "order-0",
    ]);
    expect(await streams.categories({ count: 9 })).toMatchObject([
      { category: "", streams: 1 },
      { category: "order", streams: 3 },
    ]);
  }

  test("can be listed read-only, which leaves the file unchanged", async () => {
    const path = oldStore();
    const before = readFileSync(path);
    const store = await openStore({ path, access: "read-only" });
    await expectCompleteLists(store);
    await store.close();
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  test("gets the index at the first list and stays at format 1, and a reader opened earlier sees later writes", async () => {
    const store = await openStore({ path: oldStore(), runEngine: false });
    const reader = await openStore({ path: store.path, access: "read-only" });
    await expectCompleteLists(reader);
    await expectCompleteLists(store);
    expect(countUnsavedStreams(store.path)).toBeGreaterThan(0);
    expect(queryValue(store.path, "PRAGMA user_version")).toBe(1);
    await importStreams(store.streams, numberedNames(2 * MAX_UNSAVED_STREAMS));
    for (const { streams } of [store, reader]) {
      expect((await streams.categories({ count: 9 })).at(-1)).toMatchObject({ streams: 2 * MAX_UNSAVED_STREAMS });
    }
    expect(await damageIn(store.path)).toEqual([]);
  });
});

describe("checking the order index", () => {
  async function createStoreWithSavedIndex() {
    const store = await openStore({ runEngine: false });
    await importStreams(store.streams, numberedNames(2 * MAX_UNSAVED_STREAMS));
    await store.close();
    return store.path;
  }

  const IS_STREAM_S1 = "stream = (SELECT id FROM streams WHERE name = 's-1')";

  test.for([
    ["indexes", `DELETE FROM ordered_streams WHERE ${IS_STREAM_S1}`, '"s-1" is wrong or missing'],
    ["indexes", `UPDATE ordered_streams SET natural_key = 'x' WHERE ${IS_STREAM_S1}`, '"s-1" is wrong or missing'],
    ["indexes", "UPDATE ordered_categories SET streams = 1 WHERE category = 's'", 'category "s" is wrong or missing'],
    ["indexes", "DELETE FROM ordered_categories WHERE category = 's'", 'category "s" is wrong or missing'],
    ["file", "DROP TABLE ordered_categories", "table ordered_categories is missing"],
  ])("reports corruption in the %s, and dropping the trigger rebuilds the index: %s", async ([part, sql, problem]) => {
    const path = await createStoreWithSavedIndex();
    new Sqlite(path).exec(sql).close();
    expect((await damageIn(path)).find((found) => found.part === part)?.problems.join("\n")).toContain(problem);
    new Sqlite(path).exec("DROP TRIGGER note_changed_stream").close();
    const { streams } = await openStore({ path });
    expect(await streams.categories({ count: 9 })).toMatchObject([{ category: "s", streams: 2 * MAX_UNSAVED_STREAMS }]);
    expect(await damageIn(path)).toEqual([]);
  });
});
