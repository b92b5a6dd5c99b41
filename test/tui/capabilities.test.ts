import { test } from "vitest";
import type { Backend, BackendInfo } from "../../src/model/backend.ts";
import { append, openConsole, openStore } from "./support/open-console.ts";

function lacking(store: Backend, unavailable: BackendInfo["unavailable"]): Backend {
  return { ...store, info: async () => ({ ...(await store.info()), unavailable }) };
}

test("without a list of streams the pane says why, and a stream is found by its whole name", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  const app = await openConsole(lacking(store, { "list-streams": "Start $streams to list them." }));
  await app.sees("Start $streams to list them.", "streams");
  await app.press("/", "order-1", "Enter").sees("▸order-1 1", "streams");
  await app.sees("Placed", "detail");
});

test("without the right to manage projections, their keys and help say so", async () => {
  const app = await openConsole(lacking(await openStore(), { "manage-projections": "Sign in as one of $ops." }));
  await app.press("2", "x").sees("Sign in as one of $ops.");
  await app.press("?").sees(/Sign in as one of \$ops\..*Start the projection \(off\)/);
});
