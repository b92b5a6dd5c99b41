import { expect, test, vi } from "vitest";
import { append, openConsole, openStore } from "./support/open-console.ts";

vi.mock("../../src/tui/resources.ts", async (original) => ({
  RESOURCES: [...(await original()).RESOURCES, ...(await import("./support/pets.tsx")).PET_RESOURCES],
}));

test("a registered resource gets its number key, detail view, hints, help and palette entries", async () => {
  const app = await openConsole(await openStore());
  await app.press("5", "j").sees("About the second of the Cats.", "detail");
  await app.sees("w wave");
  await app.press("w").sees("Waved at the second.");
  await app.press("?").sees("Pets w Wave at the pet");
  await app.press("q", "k", ":", "wave", "Enter").sees("Waved at the first.");
  await app.press("Tab").sees("About the first of the Dogs.", "detail");
});

test("at 80×24 with six resources, inactive lists collapse to title lines that still show faults", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  await store.projections.create("a", 'fromAll().when({ Placed() { throw new Error("no"); } })');
  const app = await openConsole(store, { size: [80, 24] });
  await expect
    .poll(() => app.text())
    .toMatch(
      /\n╰─+╯.*\n╶─ 2 Projections ─+ ✕ 1 {2}6 ─╴.*\n╶─ 3 Subscriptions .*\n╶─ 4 Cluster .*\n╶─ 5 Cats .*\n╶─ 6 Dogs .*╯\n/,
    );
  app.press("5");
  await expect
    .poll(() => app.text())
    .toMatch(/\n╶─ 1 Streams .*\n╶─ 2 Proj.*\n╶─ 3 Subs.*\n╶─ 4 Clus.*\n╭─ 5 Cats .*\n│▸first/);
});

test("a resource's list shows the reason when the backend lacks its capability", async () => {
  const store = await openStore();
  const unavailable = { "projection-log": "No dogs here." };
  const app = await openConsole({ ...store, info: async () => ({ ...(await store.info()), unavailable }) });
  await app.press("6").sees(/6 Dogs .*No dogs here\./);
});
