import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  append,
  createTempFolder,
  numberedBodies,
  type OpenOptions,
  openConsole,
  openStore,
  scriptedEditor,
} from "../support/open-console.ts";

const TOTALS = `fromCategory("order").foreachStream().when({
  $init: () => ({ total: 0 }),
  Placed(state, event) {
    const amount = event.body.n;
    state.total += amount;
    log("added " + amount);
    emit("sums", "Summed", { sum: state.total });
  },
});`;
const FAULTING_SOURCE = TOTALS.replace(
  "const amount",
  'if (event.body.n === 3) throw new Error("three");\n    const amount',
);

/**
 * Creates a store with amounts 1 to 3 in one order, an event that has no handler, and amounts 4 and 5 in another order.
 */
async function createShopStore() {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numberedBodies(3, 1));
  await append(store, "order-1", "Noted", "{}");
  await append(store, "order-2", "Placed", ...numberedBodies(2, 4));
  return store;
}

async function openDebugger(source: string, options: OpenOptions = {}) {
  const store = await createShopStore();
  await store.projections.create("totals", source, { emit: true });
  const app = await openConsole(store, { size: [80, 24], ...options });
  await app.press("2").sees(/caught up|Faulted/, "detail");
  await app.press("d").sees("handler Placed");
  return { store, app };
}

test("steps through events in both directions, and shows what each one did", async () => {
  const { app } = await openDebugger(TOTALS);
  await app
    .press("n", "n")
    .sees(/Step 3 .*Partition order-1.*- "total": 3.*\+ "total": 6.*emit Summed → sums.*added 3/);
  await app.press("n").sees("Skipped: no handler");
  await app.press("p", "p").sees("Step 2 ");
  await app.press("=", "state.total * 10", "Enter").sees("state.total * 10 = 30");
  await app.press("#", "5", "Enter").sees("Step 5 ");
  await app.press("n", "n").sees("There are no more events.");
  await app.press("s", "Enter").sees("Step 1 ");
  await app.press("f", "Ctrl-U", "order-2", "Enter").sees("only order-2");
  await app.press("n").sees("Partition order-2");
  await app.press("Esc").sees("Projections");
});

test("a run stops at a condition, reports a condition that throws, and waits for new events", async () => {
  const { store, app } = await openDebugger(TOTALS);
  await app.press("b", "state.total > 5", "Enter").sees("r runs to");
  await app.press("r").sees(/Step 3 .*Stopped at the breakpoint/);
  await app.press("b", "Ctrl-U", "state.a.b", "Enter").sees("r runs to");
  await app.press("r").sees("The condition state.a.b failed");
  await app.press("b", "Ctrl-U", "Tab", "Late", "Enter").sees("r runs to");
  await app.press("r").sees(/Step 6 .*waiting for events/);
  await append(store, "order-3", "Late", "{}");
  await app.sees(/Step 7 .*Stopped at the breakpoint: type Late/);
  await app.press("r").sees("waiting for events");
  await app.press("Esc").sees("Interrupted.");
});

test("steps through a handler line by line, and continues to a marked line", async () => {
  const { app } = await openDebugger(TOTALS);
  await app.press("n", "i").sees("paused at line 4");
  await app.press("n").sees(/amount 2.*paused at line 5/);
  await app.press("=", "amount + 1", "Enter").sees("amount + 1 = 3");
  await app.press(" ", "c").sees(/amount 3.*paused at line 5/);
  await app.press("Esc").sees("Step 3 ");
});

test("opens on the faulting event, replays a fixed source, and updates the projection", async () => {
  const { env, openedTexts } = scriptedEditor("fromAll(", TOTALS);
  const { store, app } = await openDebugger(FAULTING_SOURCE, { env });
  await app.sees(/✕ 4.*three.*2@order-1/);
  await app.press("e").sees("e opens it again");
  await app.press("e").sees(/first differ at step.*Old.*three.*New/);
  expect(openedTexts()).toEqual([FAULTING_SOURCE, "fromAll("]);
  await app.press("Esc").sees("Replayed.");
  await app.press("Esc").sees("will be lost");
  await app.press("n", "u").sees(/Changes to totals.*- if \(event.body.n === 3\)/);
  await app.press("Enter").sees("It keeps its state");
  await app.press("y").sees("Updated totals.");
  expect(await store.projections.source("totals")).toBe(TOTALS);
});

test("stays on the current step when the editor fails", async () => {
  const { app } = await openDebugger(TOTALS, { env: { EDITOR: `"${process.execPath}" -e process.exit(3)` } });
  await app.press("n").sees("Step 2 ");
  await app.press("e").sees(/Step 2 .*ended with status 3/);
});

test("saves a fix to a file that does not load, saves a test case, and quits on leaving", async () => {
  const [file, source] = [join(createTempFolder(), "sums.js"), "fromAll().when({\n  a b\n})"];
  writeFileSync(file, source);
  const app = await openConsole(await createShopStore(), {
    env: scriptedEditor(TOTALS).env,
    debug: { source, file },
    saveCase: async ({ name }) => `Wrote the case ${name}.`,
  });
  await app.sees("✕2 a b");
  await app.press("e").sees(/Step 1 .*Saved/);
  expect(readFileSync(file, "utf8")).toBe(TOTALS);
  await app.press("w").sees("Wrote the case sums.");
  expect(await app.press("Esc").ended).toEqual({});
});

test("names the input stream when it has no events", async () => {
  const app = await openConsole(await openStore(), { debug: { source: 'fromStream("gone").when({})', file: "a.js" } });
  await app.sees("There are no events to step in gone.");
});
