import { expect, test } from "vitest";
import { attach } from "../../support/remote.ts";
import { strictNode } from "../../support/strict-node.ts";
import { append, numberedBodies, openConsole, openStore } from "../support/open-console.ts";

const SOURCES = {
  each: 'fromCategory("order").foreachStream().when({ $init: () => ({ seen: 0 }), Placed(s) { s.seen++; } });',
  fragile: 'fromCategory("order").when({ Placed(s, e) { if (e.body.n === 2) throw new Error("odd one out"); } });',
  misspelt: 'fromCategory("order").when({ Plased(s) { s.seen = true; } });',
  router: 'fromCategory("order").when({ Placed(s, e) { emit("sent-1", "Sent", e.body); } });',
  second: 'fromCategory("sent").when({ Sent(s, e) { emit("alerts", "Alert", e.body); } });',
  third: 'fromStream("alerts").when({ Alert() { throw new Error("too loud"); } });',
};

/** Opens the console on a store with five events in two streams, and selects the first of the named projections. */
async function openShopConsole(...names: (keyof typeof SOURCES)[]) {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numberedBodies(3));
  await append(store, "order-2", "Placed", ...numberedBodies(2));
  for (const name of names) await store.projections.create(name, SOURCES[name], { emit: true, track: true });
  const app = await openConsole(store);
  await app.press("2").sees(/caught up|Faulted/, "detail");
  return { store, app };
}

test("the Status tab shows the cause and the remedy for a misspelt handler", async () => {
  const { app } = await openShopConsole("misspelt");
  await app.sees(/! .*Plased.* → .*Placed": press e, and tick the box that resets it\./, "detail");
});

test("remedies name console keys instead of CLI commands", async () => {
  const { app } = await openShopConsole("fragile");
  await app.sees(/→ Press d to see it happen. Fix the source: press e. If .* press S to skip it./, "detail");
  await app.press("x").sees("→ Press s to start it.", "detail");
  await app.press("Enter", "G").sees(/is based on a sample/, "detail");
  expect(app.words("detail")).not.toContain("estui");
});

test("o goes from an emitted event to the event that caused it", async () => {
  const { app } = await openShopConsole("router");
  await app.press("]]]").sees("sent-1 5", "detail");
  await app.press("Enter", "Enter").sees("Sent", "detail");
  await app.press("o").sees("4@sent-1 was caused by 1@order-2.");
});

test("a stream written by a projection shows its owner, and manual changes must be forced", async () => {
  const { store, app } = await openShopConsole("router");
  await app.sees("sent-1 ← router", "streams");
  await app.press("1", "G", "a", "Mine", "Enter").seesInDialog(/Force the append\? .*router writes sent-1/);
  await app.press("n").seesInDialog("Nothing was changed.");
  expect(await store.streams.info("sent-1")).toMatchObject({ events: 5 });
  await app.press("Enter").seesInDialog("Force the append?");
  await app.press("y").sees("Appended Mine as 5@sent-1.");
  await app.press("Ctrl-D").seesInDialog("6 events");
  await app.press("y").seesInDialog("Force the delete?");
  await app.press("n").sees("Nothing was changed.");
  expect(await store.streams.info("sent-1")).toMatchObject({ events: 6 });
});

test("the flow view shows the path from an input to a fault, and a reset names the downstream projections", async () => {
  const { app } = await openShopConsole("router", "second", "third");
  await app.sees("third Faulted", "projections");
  await app.press("R").seesInDialog("Downstream, second and third can see events again.");
  await app
    .press("n", "F")
    .sees(/\$ce-order .* router .*\$ce-sent .* second .* alerts .* third Faulted: .*too/, "detail");
  await app.press("Enter").sees("$ce-order ● following", "detail");
});

test("tuning rejects an invalid value without stopping the projection, and marks an applied one on the charts", async () => {
  const { store, app } = await openShopConsole("each");
  await app.press("c").sees(/maxWriteBatchLength 500 .*Since checkpoint/);
  await app.press("Tab", "Tab", "Tab", "x", "Enter").sees("maxWriteBatchLength must be a whole number");
  expect(await store.projections.status("each")).toMatchObject({ eventsProcessedAfterRestart: 5 });
  await app.press("Ctrl-U", "20", "Enter").sees(/▲ Default 500 events.* Set maxWriteBatchLength to 20\./);
  expect(await store.projections.config("each")).toMatchObject({ maxWriteBatchLength: 20, emitEnabled: true });
  await expect.poll(() => store.projections.status("each")).toMatchObject({ status: "Running" });
});

test("filters partitions, and reports a key that is unknown", async () => {
  const { app } = await openShopConsole("each");
  await app.press("]").sees("order-1", "detail");
  await app.press("Enter", "/", "-2", "Enter").sees("STATE ▸order-2 10 B", "detail");
  await app.press("p", "order-9", "Enter").sees('The key "order-9" is unknown to each.', "detail");
});

test("skip shows the faulting event for confirmation, and then continues after it", async () => {
  const { app } = await openShopConsole("fragile");
  await app.sees("Faulted", "projections");
  await app.press("S").seesInDialog(/2@order-1 Placed {"n": 2} ✕ .*odd one out/);
  await app.press("y").sees("Skipped 2@order-1, and started fragile.");
  await app.sees("caught up", "detail");
});

test("reports an outcome for each marked projection, including one that the command does not apply to", async () => {
  const { app } = await openShopConsole("each", "router");
  await app.press("x").sees("each Stopped", "projections");
  await app.press(" ", " ", "s").sees("Started each. router is running already.");
});

test("shows a projection as stalled when it has input waiting and no engine is running", async () => {
  const store = await openStore({ runEngine: false });
  await store.projections.create("idle", 'fromStream("order-1").when({ Placed() {} });');
  const app = await openConsole(store);
  await app.press("2").sees("idle Running", "projections");
  await append(store, "order-1", "Placed", ...numberedBodies(3));
  await app.sees("! idle Stalled", "projections");
  await app.sees(/Stalled: input waits.*Behind 3 events/, "detail");
});

test("the Status tab warns, with a code, about a source that would behave differently on a server", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  await store.projections.create("days", 'fromStream("order-1").when({ Placed(s) { s.day = new Date().getDay(); } });');
  const app = await openConsole(store, { size: [120, 30] });
  await app.press("2").sees(/uses local time.*\[local-time\].*→ Use getUTCDate/, "detail");
});

test("the Status tab, the debugger and the tail each warn when a system projection that they depend on is stopped", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", "{}");
  await store.projections.create("copy", 'fromStream("$ce-order").when({ Placed() {} });');
  await store.projections.stop("$by_category");
  const app = await openConsole(store, { size: [160, 40] });
  await app.press("2").sees(/Stalled.*\$ce-order may lack events.*Select \$by_category, and press s/, "detail");
  await app.press("d").sees("! $ce-order may lack events");
  await app.sees("handler Placed");
  await app.press("Esc").sees("Projections");
  await app.press(":", "$ce-order").seesInDialog("$ce-order stream");
  await app.press("Enter").sees("$by_category is stopped");
});

test("the tuning form does not start a projection before a node has written its settings", async () => {
  const node = await strictNode();
  await node.store.projections.create("each", SOURCES.each);
  const app = await openConsole(attach(node.urlFor("ops")));
  await app.press("2").sees("each Running", "projections");
  await app.press("c").sees("maxWriteBatchLength 500");
  await app.press("Tab", "Tab", "Tab", "Ctrl-U", "20", "Enter").sees("Set maxWriteBatchLength to 20.");
  expect([node.commands, node.races]).toEqual([["stop each", "setConfig each", "start each"], []]);
});
