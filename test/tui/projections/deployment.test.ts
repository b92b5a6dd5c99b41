import { test } from "vitest";
import { event } from "../../support/store.ts";
import { openConsole, openStore } from "../support/open-console.ts";

test("the status tab shows who deployed the source, until the source is changed without a record", async () => {
  const store = await openStore();
  const query = 'fromStream("a").when({})';
  await store.projections.create("n", query);
  const stamp = { tool: "Gaffer", operation: "deploy", actor: "ada\x1b[2J" };
  await store.streams.append("$projections-n", [
    event("$ProjectionUpdated", { query }, stamp),
    event("$ProjectionUpdated", { query, enabled: true }),
  ]);
  const app = await openConsole(store, { size: [120, 40] });
  await app.press("2").sees("deploy by ada␛[2J with Gaffer", "detail");
  await store.projections.update("n", `${query};`);
  await app.sees("version 1", "detail");
  await app.stopsSeeing("Gaffer");
});
