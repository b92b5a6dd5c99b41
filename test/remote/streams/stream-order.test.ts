import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NAMES_UNASKED } from "../../../src/remote/streams/name-list.ts";
import { MAX_LOOKUPS } from "../../../src/remote/streams/recent-search.ts";
import { SortedNames } from "../../../src/remote/streams/sorted-names.ts";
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

/** A catalogue that reads a store directly. `maxPage` cuts pages of the log short, as large events do. */
function catalogueOf(store, maxPage = Number.POSITIVE_INFINITY) {
  const reads = [];
  function read(stream, options) {
    reads.push(stream);
    return store.streams.read(stream, { ...options, count: Math.min(options.count, maxPage) });
  }
  return Object.assign(new StreamCatalogue({ read }, store.projections), { reads });
}

test("sorted names page as a sorted array does, through any additions and removals", () => {
  const cursor = fc.nat(3_000).map(String);
  const page = fc.record({ after: fc.option(cursor, { nil: undefined }), backwards: fc.boolean(), count: fc.nat(900) });
  const cursors = fc.array(cursor, { maxLength: 3_000, size: "max" });
  const span = fc.option(fc.tuple(cursor, cursor), { nil: undefined });
  const property = fc.property(
    cursors,
    cursor,
    page,
    span,
    (added, removedBelow, { after, backwards, count }, within) => {
      const names = new SortedNames();
      for (const name of added) names.add({ name, cursor: name });
      for (const name of added) if (name < removedBelow) names.remove({ name, cursor: name });
      const kept = [...new Set(added)]
        .sort()
        .filter((name) => name >= removedBelow && (!within || (name >= within[0] && name < within[1])));
      const wanted = (backwards ? kept.toReversed() : kept).filter(
        (name) => after === undefined || (backwards ? name < after : name > after),
      );
      expect(names.page({ after, backwards, count }, within).map(({ name }) => name)).toEqual(wanted.slice(0, count));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("lists follow any writes, however the log is cut into pages", async () => {
  const rounds = fc.array(writeSteps, { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    rounds,
    listQueries,
    fc.integer({ min: 2, max: 30 }),
    async (writes, queries, maxPage) => {
      const store = await openStore({ path: ":memory:", runEngine: false });
      const catalogue = catalogueOf(store, maxPage);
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
  "the recent order of many streams pauses as it reads the log (backwards: %s)",
  async (backwards) => {
    const store = await openStore({ runEngine: false });
    const names = upTo(3 * MAX_LOOKUPS).map((n) => `c${n}-1`);
    await importStreams(store.streams, names);
    const wanted = backwards ? names : names.toReversed();
    for (const method of ["list", "categories"]) {
      const catalogue = catalogueOf(store, 50);
      const options = { order: "recent", backwards, count: 999, mayPause: true };
      expect((await catalogue[method](options)).at(-1).searched).toBe(50);
      const rows = await allRows((page) => catalogue[method](page), options);
      expect(rows.map((row) => row.stream ?? `${row.category}-1`)).toEqual(wanted);
    }
  },
);

test("a few old streams behind a busy one are looked up, and the log is not read back to them", async () => {
  const store = await openStore({ runEngine: false });
  await importStreams(store.streams, ["old-1", "older-1", "old-2"]);
  await store.streams.append("busy-1", numbered("A", 5_000));
  const catalogue = catalogueOf(store);
  expect(namesOf(await catalogue.categories({ order: "recent", count: 9 }))).toEqual(["busy", "old", "older"]);
  expect(namesOf(await catalogue.list({ order: "recent", count: 9 }))).toEqual(["busy-1", "old-2", "older-1", "old-1"]);
  expect(catalogue.reads.filter((stream) => stream === "$all")).toHaveLength(2);
});

test("older names are read a stretch at a time, until the list is complete", async () => {
  const { store, url } = await serveStore();
  const total = NAMES_UNASKED + 1_200;
  await importStreams(
    store.streams,
    upTo(total).map((n) => `s-${n}`),
  );
  const { info, streams } = attach(url);
  const seen = async () => [
    namesOf(await streams.list({ count: 1, order: "natural" }))[0],
    (await streams.categories({ count: 1 }))[0].streams,
    "list-every-stream" in (await info()).unavailable,
  ];
  expect(await seen()).toEqual(["s-1200", NAMES_UNASKED, true]);
  for (let read = NAMES_UNASKED; read < total; ) {
    const progress = await streams.readMoreNames();
    expect(progress.read).toBeGreaterThan(read);
    read = progress.read;
    expect(progress).toEqual({ read, total, isComplete: read === total });
    expect(await seen()).toEqual([`s-${total - read}`, read, read < total]);
  }
});

test("a user who may not read $all is told why there is no recent order", async () => {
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
