import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { append, numberedBodies, openConsole, openStore, scriptedEditor } from "../support/open-console.ts";

const SOURCES = {
  counter: `fromCategory("order").when({
  $init: () => ({ count: 0 }),
  Placed(state) {
    state.count += 1;
    log("counted " + state.count);
  },
});`,
  each: 'fromCategory("order").foreachStream().when({ $init: () => ({ seen: 0 }), Placed(s) { s.seen++; } });',
  fragile: `fromCategory("order").when({
  Placed(state, event) {
    if (event.body.n === 1) throw new Error("odd one out");
  },
});`,
  router: 'fromCategory("order").when({ Placed(s, e) { emit("sent_" + e.streamId, "Sent", e.body); } });',
};

/** Opens the console on a store with five events in two streams, and selects the first of the named projections. */
async function openShopConsole(names: (keyof typeof SOURCES)[], env?: NodeJS.ProcessEnv) {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numberedBodies(3));
  await append(store, "order-2", "Placed", ...numberedBodies(2));
  for (const name of names) await store.projections.create(name, SOURCES[name], { emit: true, track: true });
  const app = await openConsole(store, { env });
  await app.press("2").sees(/caught up|Faulted/, "detail");
  return { store, app };
}

test("a projection is stopped, falls behind, and is started again", async () => {
  const { store, app } = await openShopConsole(["counter"]);
  await app.sees("5 of 5 events", "detail");
  await app.press("s").sees("counter is running already.");
  await app.press("x").sees("Stopped counter.");
  await append(store, "order-3", "Placed", ...numberedBodies(5));
  await app.sees("counter Stopped 50%", "projections");
  await app.press("s").sees("10 of 10 events", "detail");
});

test("the tabs show state, source, config and log", async () => {
  const { app } = await openShopConsole(["counter"]);
  await app.press("]").sees('"count": 5', "detail");
  await app.press("]").sees("4 state.count += 1;", "detail");
  await app.press("]").sees("Nothing emitted.", "detail");
  await app.press("]").sees("checkpointHandledThreshold 4,000", "detail");
  await app.press("]").sees("counted 5", "detail");
  await app.press("]").sees("Checkpoint", "detail");
});

test("partitions are listed, and one opens to its live state", async () => {
  const { store, app } = await openShopConsole(["each"]);
  await app.press("]").sees('order-1 10 B {"seen": 3} order-2 10 B {"seen": 2}', "detail");
  await app.press("Enter", "j", "Enter").sees("each ▸ order-2", "detail");
  await append(store, "order-2", "Placed", "{}");
  await app.sees('"seen": 3', "detail");
});

test("a fault shows its message, its line of source and its event", async () => {
  const { app } = await openShopConsole(["fragile"]);
  await app.sees(/odd one out .*✕ 3 if \(event.body.n === 1\) throw.* At 1@order-1 Placed/, "detail");
  await app.sees("1 faulted");
  await app.press("o").sees(/1@order-1 .*"n": 1/, "detail");
});

test("the log wraps a fault that is wider than its pane, and follows new lines", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numberedBodies(41));
  const source = `fromCategory("order").when({ Placed(s, e) {
    if (e.body.n === 40) throw new Error("word ".repeat(30) + "last");
    log("line " + e.body.n);
  } })`;
  await store.projections.create("wordy", source);
  const app = await openConsole(store, { size: [80, 24] });
  await app.press("2").sees("Faulted", "detail");
  await app.press("[").sees(/line 39 .*error: (word ){30}last .*at event 40@order-1/, "detail");
  await app.press("s").sees(/Started .*error: (word ){30}last .*at event 40@order-1/, "detail");
});

test("an emitted stream opens as a tail", async () => {
  const { app } = await openShopConsole(["router"]);
  await app.press("]]]").sees(/sent_order-1 3 .* sent_order-2 2/, "detail");
  await app.press("Enter", "Enter").sees(/sent_order-1 ● following.*Sent/, "detail");
});

test("reset asks for confirmation, and names the streams that it will empty", async () => {
  const { store, app } = await openShopConsole(["router"]);
  await app.press("R").seesInDialog("2 emitted streams, 5 events (sent_order-1 and sent_order-2)");
  await app.press("n").stopsSeeing("Reset router?");
  expect(await store.projections.status("router")).toMatchObject({ epoch: -1 });
  await app.press("R").seesInDialog("built from 5 events");
  await app.press("y").sees("Reset router.");
  expect(await store.projections.status("router")).toMatchObject({ epoch: 1 });
});

test("deletes an aborted projection, and its emitted streams when the box is ticked", async () => {
  const { app } = await openShopConsole(["router"]);
  await app.press("A").seesInDialog("since the last checkpoint");
  await app.press("y").sees("Aborted router.");
  await app.press("Ctrl-D").seesInDialog("[ ] Also delete 2 emitted streams, 5 events");
  await app.press(" ", "y").sees("Deleted router.");
  await app.stopsSeeing("router", "projections");
  await app.stopsSeeing("sent_", "streams");
  await app.press("Ctrl-D").sees("is a system projection, and cannot be deleted.");
});

test("a command acts on all marked projections", async () => {
  const { app } = await openShopConsole(["counter", "each", "router"]);
  await app.press(" ", "j", " ").sees("2 marked");
  await app.press("x").sees("Stopped counter and router.");
  await app.sees(/counter Stopped .* each Running .*router Stopped/, "projections");
  await app.press("Ctrl-D").seesInDialog(/Delete 2 projections\?.*counter and router/);
  await app.press("Esc", "Esc").stopsSeeing("marked");
});

test("the zoomed list is a table that sorts by any statistic", async () => {
  const { app } = await openShopConsole(["counter", "fragile"]);
  await app.sees("Faulted", "projections");
  await app.press("z").sees(/NAME▲ STATUS .* counter .* fragile/);
  await app.press(">>>").sees(/LAG▼ .* fragile .* counter/);
  await app.press("<<<<").sees(/REASON▲ .*odd one out/);
});

test("reopens a new source that does not compile in the editor, with its text kept", async () => {
  const editor = scriptedEditor("fromAll().when({\n  oops(\n});", SOURCES.counter);
  const { app } = await openShopConsole([], editor.env);
  await app.press("n", "$streams", "Enter").seesInDialog("There is a projection named $streams already.");
  await app.press("Ctrl-U", "mine", "Enter").seesInDialog(/It does not compile.*✕ 3 }\);/);
  await app.press("y").sees("Created mine.");
  await app.sees(/▸. mine Running/, "projections");
  expect(editor.openedTexts()[1]).toContain("oops(");
});

test("keeps a declined edit as a draft, which the next edit continues from", async () => {
  const changed = SOURCES.counter.replace("+= 1", "+= 10");
  const editor = scriptedEditor(changed, changed);
  const { app } = await openShopConsole(["counter"], editor.env);
  await app.press("e").seesInDialog("It keeps its state and position");
  await app.press("n").sees("Nothing was saved.");
  expect(readFileSync(/is in (\S+);/.exec(app.words())?.[1] ?? "", "utf8")).toBe(changed);
  await app.press("e").seesInDialog("Reset it too");
  await app.press(" ", "y").sees("Updated and reset counter.");
  await app.press("]").sees('"count": 50', "detail");
  expect(editor.openedTexts()).toEqual([SOURCES.counter, changed]);
});

test.each([
  ["no-such-editor --wait", "The editor no-such-editor did not start"],
  ["false", "The editor false ended with status 1."],
  ["true", "No change was made"],
])("leaves the projection unchanged when the editor is `%s`", async (VISUAL, message) => {
  const { store, app } = await openShopConsole(["counter"], { VISUAL, EDITOR: "unused", PATH: process.env.PATH });
  await app.press("e").sees(message);
  expect(await store.projections.status("counter")).toMatchObject({ version: 0 });
});
