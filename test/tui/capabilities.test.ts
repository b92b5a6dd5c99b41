import { test } from "vitest";
import type { Backend, BackendInfo } from "../../src/model/backend.ts";
import { append, openConsole, openStore } from "./support/open-console.ts";

function withUnavailable(store: Backend, unavailable: BackendInfo["unavailable"]): Backend {
  return { ...store, info: async () => ({ ...(await store.info()), unavailable }) };
}

test("explains why streams cannot be listed, and still finds a stream by its exact name", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  const app = await openConsole(withUnavailable(store, { "list-streams": "Start $streams to list them." }));
  await app.sees("Start $streams to list them.", "streams");
  await app.press("/", "order-1", "Enter").sees("▸order-1 1", "streams");
  await app.sees("Placed", "detail");
});

test("disables the projection keys, and says why in help, when the user may not manage projections", async () => {
  const app = await openConsole(
    withUnavailable(await openStore(), { "manage-projections": "Sign in as one of $ops." }),
  );
  await app.press("2", "x").sees("Sign in as one of $ops.");
  await app.press("?").sees(/Sign in as one of \$ops\..*Start the projection \(off\)/);
});
