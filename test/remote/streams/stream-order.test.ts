import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { INITIAL_NAME_COUNT } from "../../../src/remote/streams/name-list.ts";
import { MAX_LOOKUPS } from "../../../src/remote/streams/recent-search.ts";
import { StreamCatalogue } from "../../../src/remote/streams/stream-catalogue.ts";
import { upTo } from "../../support/follow.ts";
import { attach } from "../../support/remote.ts";
import { makeCertificates, serveStore } from "../../support/server.ts";
import { event, numbered, openStore } from "../../support/store.ts";
import {
  allRows,
  expectListsToFollow,
  importStreams,
  listQueries,
  namesOf,
  writeSteps,
} from "../../support/stream-lists.ts";

/** A catalogue that reads a store directly, and records its reads. `maxPage` shortens pages, as large events do. */
function createCatalogue(store, maxPage = Number.POSITIVE_INFINITY) {
  const reads = [];
  function read(stream, options) {
    reads.push(stream);
    return store.streams.read(stream, { ...options, count: Math.min(options.count, maxPage) });
  }
  return Object.assign(new StreamCatalogue({ read }, store.projections), { reads });
}

test("lists reflect any writes, whatever the page size of the log", async () => {
  const rounds = fc.array(writeSteps, { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    rounds,
    listQueries,
    fc.integer({ min: 2, max: 30 }),
    async (writes, queries, maxPage) => {
      const store = await openStore({ path: ":memory:", runEngine: false });
      const catalogue = createCatalogue(store, maxPage);
      let written = [];
      for (const steps of writes) {
        const names = steps.map(({ stream }) => stream);
        await importStreams(store.streams, names);
        written = [...new Set([...written, ...names].reverse())].reverse();
        await expectListsToFollow(catalogue, written, queries);
      }
      await store.close();
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test.for([false, true])(
  "a list of many streams in recent order pauses while it reads the log (backwards: %s)",
  async (backwards) => {
    const store = await openStore({ runEngine: false });
    const names = upTo(3 * MAX_LOOKUPS).map((n) => `c${n}-1`);
    await importStreams(store.streams, names);
    const expected = backwards ? names : names.toReversed();
    for (const method of ["list", "categories"]) {
      const catalogue = createCatalogue(store, 50);
      const options = { order: "recent", backwards, count: 999, mayPause: true };
      expect((await catalogue[method](options)).at(-1).searched).toBe(50);
      const rows = await allRows((page) => catalogue[method](page), options);
      expect(rows.map((row) => row.stream ?? `${row.category}-1`)).toEqual(expected);
    }
  },
);

test("looks up a few old streams behind a busy one instead of reading the log back to them", async () => {
  const store = await openStore({ runEngine: false });
  await importStreams(store.streams, ["old-1", "older-1", "old-2"]);
  await store.streams.append("busy-1", numbered("A", 5_000));
  const catalogue = createCatalogue(store);
  expect(namesOf(await catalogue.categories({ order: "recent", count: 9 }))).toEqual(["busy", "old", "older"]);
  expect(namesOf(await catalogue.list({ order: "recent", count: 9 }))).toEqual(["busy-1", "old-2", "older-1", "old-1"]);
  expect(catalogue.reads.filter((stream) => stream === "$all")).toHaveLength(2);
});

test("reads older names in batches until the list is complete", async () => {
  const { store, url } = await serveStore();
  const total = INITIAL_NAME_COUNT + 1_200;
  await importStreams(
    store.streams,
    upTo(total).map((n) => `s-${n}`),
  );
  const { info, streams } = attach(url);
  const readListState = async () => [
    namesOf(await streams.list({ count: 1, order: "natural" }))[0],
    (await streams.categories({ count: 1 }))[0].streams,
    "list-every-stream" in (await info()).unavailable,
  ];
  expect(await readListState()).toEqual(["s-1200", INITIAL_NAME_COUNT, true]);
  for (let read = INITIAL_NAME_COUNT; read < total; ) {
    const progress = await streams.readMoreNames();
    expect(progress.read).toBeGreaterThan(read);
    read = progress.read;
    expect(progress).toEqual({ read, total, isComplete: read === total });
    expect(await readListState()).toEqual([`s-${total - read}`, read, read < total]);
  }
});

test("explains to a user who may not read $all why recent order is unavailable", async () => {
  const files = makeCertificates();
  const security = {
    cert: readFileSync(files.cert),
    key: readFileSync(files.key),
    passwords: { admin: "a", ops: "o" },
  };
  const { store, port } = await serveStore({ security });
  await store.streams.append("s-1", [event("A")]);
  const { info, streams } = attach(`esdb://ops:o@127.0.0.1:${port}?tlsCAFile=${files.ca}`);
  const message = (await info()).unavailable["recent-streams"];
  expect(message).toContain("$admins");
  for (const list of [streams.list, streams.categories]) {
    await expect(list({ count: 9, order: "recent" })).rejects.toMatchObject({ code: "access-denied", message });
    expect(await list({ count: 9, order: "natural", exhaustive: true })).toHaveLength(1);
  }
});
