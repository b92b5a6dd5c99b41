import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { Database } from "../../../src/embedded/store/database.ts";
import { clearIndex } from "../../../src/embedded/store/index-rebuild.ts";
import { bodies, event, numbered, openStore, settle } from "../../support/store.ts";

test("appends during a rebuild are indexed once, in order", async () => {
  const store = await openStore();
  await store.streams.append("s-1", numbered("A", 5000));
  const reset = store.projections.reset("$by_category");
  for (let n = 5000; n < 5010; n++) await store.streams.append("s-2", numbered("A", 1, n));
  await reset;
  expect((await bodies(store, "$ce-s")).map(({ n }) => n)).toEqual([...Array(5010).keys()]);
});

test("the next engine completes a rebuild that another process left unfinished", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("s-1", numbered("A", 3));
  const db = new Database(new Sqlite(store.path), store.path);
  await db.write(() => clearIndex(db, "$by_event_type"));
  await db.close();
  expect(await store.projections.status("$by_event_type")).toMatchObject({ progress: 0, unattended: true });
  await settle(await openStore({ path: store.path }));
  expect(await bodies(store, "$et-A")).toHaveLength(3);
});

test("a stopped system projection shows its lag", async () => {
  const store = await openStore();
  await store.streams.append("s-1", [event("A")]);
  await store.projections.stop("$streams");
  await store.projections.stop("$by_category");
  await store.streams.append("s-1", numbered("A", 4));
  const { lag } = await store.projections.status("$by_category");
  expect(lag).toBeGreaterThanOrEqual(4);
  await store.projections.start("$by_category");
  expect(await store.projections.status("$by_category")).toMatchObject({
    lag: 0,
    progress: 100,
    eventsProcessedAfterRestart: lag,
  });
});

test.for([
  ["$by_category", "middle\n-"],
  ["$by_correlation_id", "{}"],
])("rejects an invalid source for %s and keeps the old one", async ([name, source]) => {
  const { projections } = await openStore();
  const before = await projections.source(name);
  await expect(projections.update(name, source)).rejects.toMatchObject({ code: "invalid" });
  expect(await projections.source(name)).toBe(before);
});
