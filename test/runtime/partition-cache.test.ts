import { expect, test } from "vitest";
import { descendantsOf, sandboxesOf } from "../support/process-table.ts";
import { numbered, openStore, project, settle, stateOf } from "../support/store.ts";

/** With a short timeout, a busy machine could cause a reload, which empties the cache. */
const LONG_TIMEOUT = { config: { projectionExecutionTimeout: 120_000 } };

test("the cache limits the number of partitions, and an evicted partition is loaded again", async () => {
  const store = await openStore();
  const keys = 45_000;
  await store.streams.append("in", numbered("A", keys + 10));
  const source = `fromStream('in').partitionBy(e => e.body.n % ${keys}).when({ $init: () => [], A(s, e) { s.push(e.body.n) } })`;
  const { partitionsCached } = await project(store, "p", source, LONG_TIMEOUT);
  expect(partitionsCached).toBeGreaterThan(10_000);
  expect(partitionsCached).toBeLessThan(keys - 1_000);
  expect(await stateOf(store, "p", "3")).toEqual([3, keys + 3]);
});

test("the cache limits the total size of partitions, and an evicted partition is loaded again", async () => {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 16));
  const source =
    "fromStream('in').partitionBy(e => e.body.n % 8).when({ $init: () => ['x'.repeat(6e6)], A(s, e) { s.push(e.body.n) } })";
  expect((await project(store, "p", source, LONG_TIMEOUT)).partitionsCached).toBeLessThan(8);
  expect((await stateOf(store, "p", "1")).slice(1)).toEqual([1, 9]);
});

test.for([1, 2])(
  "with threads: %i, four projections share that many sandboxes, which exit when the store closes",
  async (threads) => {
    const store = await openStore({ threads });
    for (const name of "abcd") await store.projections.create(name, "fromAll().when({})");
    await settle(store);
    expect(sandboxesOf(process.pid)).toHaveLength(threads);
    await store.close();
    expect(descendantsOf(process.pid).filter(({ args }) => args[0] !== "ps")).toEqual([]);
  },
);
