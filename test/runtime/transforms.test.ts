import { expect, test } from "vitest";
import { bodies, numbered, openStore, project } from "../support/store.ts";

async function resultsOf(handlers: string, transform: string) {
  const store = await openStore();
  await store.streams.append("in-1", numbered("A", 3));
  const source = `fromCategory('in').foreachStream().when({ ${handlers} }).transformBy(${transform})`;
  await project(store, "p", source);
  return bodies(store, "$projections-p-in-1-result");
}

test("a change to shared state alone makes no new result", async () => {
  const handlers = "$initShared: () => 0, A: ([, seen], e) => [e.body.n === 2, seen + 1]";
  expect(await resultsOf(handlers, "([, seen]) => seen")).toEqual([1, 3]);
});

test("a change that the saved state does not show makes no new result", async () => {
  expect(await resultsOf("$init: () => new Set(), A: (s, e) => s.add(e.body.n)", "s => s.size")).toEqual([1]);
});

test("a state that has become null is passed to the first transform", async () => {
  const results = await resultsOf("A: (s, e) => (e.body.n === 2 ? null : 'open')", "s => s ?? 'closed'");
  expect(results).toEqual(["open", "closed"]);
});
