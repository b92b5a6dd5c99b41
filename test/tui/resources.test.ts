import { expect, test, vi } from "vitest";
import { append, openConsole, openStore } from "./support/open-console.ts";

vi.mock("../../src/tui/resources.ts", async (original) => ({
  RESOURCES: [...(await original()).RESOURCES, ...(await import("./support/pets.tsx")).PET_RESOURCES],
}));

test("a subject in the registry gets its number key, its main pane, hints, help and the palette", async () => {
  const app = await openConsole(await openStore());
  await app.press("3", "j").sees("About the second of the Cats.", "detail");
  await app.sees("w wave");
  await app.press("w").sees("Waved at the second.");
  await app.press("?").sees("Pets w Wave at the pet");
  await app.press("q", "k", ":", "wave", "Enter").sees("Waved at the first.");
  await app.press("Tab").sees("About the first of the Dogs.", "detail");
});

test("at 80×24, four subjects shrink to title lines that still tell of trouble", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  await store.projections.create("a", 'fromAll().when({ Placed() { throw new Error("no"); } })');
  const app = await openConsole(store, { size: [80, 24] });
  await expect
    .poll(() => app.text())
    .toMatch(/\n╰─+╯.*\n╶─ 2 Projections ─+ ✕ 1 {2}6 ─╴.*\n╶─ 3 Cats .*\n╶─ 4 Dogs .*╯\n/);
  app.press("3");
  await expect.poll(() => app.text()).toMatch(/\n╶─ 1 Streams .*\n╶─ 2 Proj.*\n╭─ 3 Cats .*\n│▸first/);
});

test("a subject whose capability is missing gives the reason", async () => {
  const store = await openStore();
  const unavailable = { "projection-log": "No dogs here." };
  const app = await openConsole({ ...store, info: async () => ({ ...(await store.info()), unavailable }) });
  await app.press("4").sees(/4 Dogs .*No dogs here\./);
});
