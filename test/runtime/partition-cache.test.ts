import { expect, test } from "vitest";
import { descendantsOf, sandboxesOf } from "../support/process-table.ts";
import { numbered, openStore, project, settle, stateOf } from "../support/store.ts";

test("the cache is bounded, and a partition that it dropped is loaded again", async () => {
  const store = await openStore();
  const keys = 45_000;
  await store.streams.append("in", numbered("A", keys + 10));
  const source = `fromStream('in').partitionBy(e => e.body.n % ${keys}).when({ $init: () => [], A(s, e) { s.push(e.body.n) } })`;
  const { partitionsCached } = await project(store, "p", source);
  expect(partitionsCached).toBeGreaterThan(10_000);
  expect(partitionsCached).toBeLessThan(keys - 1_000);
  expect(await stateOf(store, "p", "3")).toEqual([3, keys + 3]);
});

test("so it is for a few large partitions", async () => {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 16));
  const source =
    "fromStream('in').partitionBy(e => e.body.n % 8).when({ $init: () => ['x'.repeat(6e6)], A(s, e) { s.push(e.body.n) } })";
  expect((await project(store, "p", source)).partitionsCached).toBeLessThan(8);
  expect((await stateOf(store, "p", "1")).slice(1)).toEqual([1, 9]);
});

test.for([1, 2])("threads: %i sandboxes serve four projections, and end with the store", async (threads) => {
  const store = await openStore({ threads });
  for (const name of "abcd") await store.projections.create(name, "fromAll().when({})");
  await settle(store);
  expect(sandboxesOf(process.pid)).toHaveLength(threads);
  await store.close();
  expect(descendantsOf(process.pid).filter(({ args }) => args[0] !== "ps")).toEqual([]);
});
