import { expect, test } from "vitest";
import { numbered, openStore, project, settle, stateOf } from "../support/store.ts";

test.for([
  ["that finishes in one time slice", ""],
  ["that takes several time slices", "if (n % 700 === 0) for (const end = Date.now() + 30; Date.now() < end; );"],
])("after a page %s, each event is handled once and in order", async ([, delay]) => {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 1));
  // Some pages start a new partition, and others do not.
  const source = `let next = 1; fromStream('in').partitionBy(e => Math.floor(e.body.n / 2500)).when({
    $init: () => 0,
    A(count, { body: { n } }) { ${delay} if (n > 0 && n !== next++) throw new Error(n); return count + 1 },
  })`;
  await project(store, "p", source, { config: { projectionExecutionTimeout: 60_000 } });
  // Restart from a checkpoint, so that the sandbox has to request each partition.
  await store.projections.stop("p");
  await store.streams.append("in", numbered("A", 5_999, 1));
  await store.projections.start("p");
  await settle(store);
  const counts = await Promise.all(["0", "1", "2"].map((partition) => stateOf(store, "p", partition)));
  expect([(await store.projections.status("p")).stateReason, counts]).toEqual(["", [2_500, 2_500, 1_000]]);
});
