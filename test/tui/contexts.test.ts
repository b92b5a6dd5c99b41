import { expect, test } from "vitest";
import { append, openConsole, openStore } from "./support/open-console.ts";

const target = { name: "live", isProduction: true };
const contexts = {
  list: async () => [
    { name: "live", description: "esdb://db.example" },
    { name: "staging", description: "esdb://staging.example" },
  ],
};

test("labels production in words, and requires a stream's name to delete it there", async () => {
  const store = await openStore();
  await append(store, "order 1", "Placed", "{}");
  const app = await openConsole(store, { target, env: { NO_COLOR: "1" }, notice: "Welcome back." });
  await app.sees("estui PRODUCTION live");
  await app.sees("Welcome back.");
  await app.press("j", "Ctrl-D").seesInDialog("Type order 1 to go ahead");
  await app.press("y", "Enter").sees("Type order 1 to go ahead, or press Esc.");
  expect((await store.streams.info("order 1")).events).toBe(1);
  await app.press("Backspace", "order 1", "Tab", "Enter").sees("Deleted order 1 permanently.");
});

test("in production, requires the stream's name to set metadata, and the context's name to reset several projections", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  for (const name of ["a", "b"]) await store.projections.create(name, "fromAll().when({})");
  const app = await openConsole(store, { target });
  await app.press("j", "m", "e").seesInDialog("Set the metadata");
  await app.press('{"$tb":9}', "Enter").seesInDialog("Type order-1 to go ahead");
  await app.press("Esc").seesInDialog("Nothing was saved.");
  expect(await store.streams.metadata("order-1")).toBeUndefined();
  await app.press("Esc", "2", " ", " ", "R").seesInDialog("Type live to go ahead");
  await app.press("live", "Enter").sees("Reset a and b.");
});

test(":context lists the contexts, and ends the console with the one that is picked", async () => {
  const app = await openConsole(await openStore(), { target, contexts });
  await app.press(":", "context", "Enter").seesInDialog(/live \(open\).*staging/);
  app.press("Down", "Enter");
  expect(await app.ended).toEqual({ switchTo: "staging" });
});

test(":context accepts a name, even when Enter is pressed before the search finishes", async () => {
  const app = await openConsole(await openStore(), { contexts });
  app.press(":", "context sta", "Enter");
  expect(await app.ended).toEqual({ switchTo: "staging" });
});

test("in production, requires the projection's name to change its settings", async () => {
  const store = await openStore();
  await store.projections.create("a", "fromAll().when({})");
  const app = await openConsole(store, { target });
  await app.press("2").sees("caught up", "detail");
  await app.press("c").sees("maxWriteBatchLength 500");
  await app.press("Tab", "Tab", "Tab", "Ctrl-U", "20", "Enter").seesInDialog("Type a to go ahead");
  expect(await store.projections.config("a")).toMatchObject({ maxWriteBatchLength: 500 });
  await app.press("a", "Enter").sees("Set maxWriteBatchLength to 20.");
  expect(await store.projections.config("a")).toMatchObject({ maxWriteBatchLength: 20 });
});

test("in the smallest window, a confirmation keeps its checkbox and name prompt visible while its text scrolls", async () => {
  const store = await openStore();
  const name = "a-projection-whose-name-takes-up-most-of-a-line";
  await append(store, "order-1", "Placed", "{}");
  const source = 'fromStream("order-1").when({ Placed: () => emit("sent", "Sent", {}) })';
  await store.projections.create(name, source, { emit: true, track: true });
  const app = await openConsole(store, { target, size: [64, 18] });
  await app.press("2", "Ctrl-D").sees(/The source, .*\[ \] Also delete .*to go ahead. > .*↓ more/);
  await app.press("Down", "Down", "Down").sees(/will be stopped first. \[ \] Also delete/);
});
