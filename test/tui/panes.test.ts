import { expect, test, vi } from "vitest";
import { EstuiError } from "../../src/model/errors.ts";
import { append, numberedBodies, openConsole, openStore } from "./support/open-console.ts";

const FAULTING = 'fromStream("order-1").when({ Placed() { throw new Error("no"); } })';
const HEALTHY = 'fromStream("order-1").when({ Placed() {} })';

async function createShopStore(sources: Record<string, string> = {}) {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numberedBodies(3));
  for (const [name, source] of Object.entries(sources)) await store.projections.create(name, source);
  return store;
}

test("! goes from one projection that needs attention to the next, from any pane", async () => {
  const app = await openConsole(await createShopStore({ a: HEALTHY, b: FAULTING, c: HEALTHY, d: FAULTING }));
  await app.sees("2 faulted");
  await app.press("z", "!").sees("▸✕ b ");
  await app.press("z", "/", "running", "Enter", "!").sees("▸✕ b ", "projections");
  await app.press("!").sees("d ✕ Faulted", "detail");
  await app.press("!").sees("b ✕ Faulted", "detail");
});

test("! reports that nothing needs attention when no projection is faulted or stalled", async () => {
  const app = await openConsole(await createShopStore());
  expect(app.words()).not.toContain("attention");
  await app.press("!").sees("Nothing needs attention.");
});

test.each([
  ["the stream list", [], "Space Pause the tail"],
  ["a paused tail", ["Enter", "k"], "Space Follow the tail again"],
  ["an event", ["Enter", "Enter"], "Fold or unfold"],
  ["the projection list", ["2"], "Space Mark the projection"],
  ["the statistics", ["2", "z"], "> Sort by the next column"],
  ["the debugger", ["2", "d"], "n Step to the next event"],
])("help lists each key once, in %s", async (_, keys, line) => {
  const app = await openConsole(await createShopStore({ a: HEALTHY }), { size: [100, 90] });
  await app.sees("Placed", "detail");
  app.press(...keys);
  await app.sees(keys.includes("d") ? "handler Placed" : keys[1] === "Enter" ? "Revision" : "estui");
  await app.press("?").sees(line);
  const rows = app.text().split("\n");
  const top = rows.findIndex((row) => row.includes("╭─ Keys"));
  const left = rows[top].indexOf("╭─ Keys") + 4;
  const entries = rows
    .slice(
      top,
      rows.findIndex((row) => row.includes("Other panes")),
    )
    .map((row) => row.slice(left));
  const listed = entries.flatMap((row) => (/^.{11} [A-Z]/.test(row) ? row.slice(0, 11).trim().split(" ") : []));
  expect(listed).toEqual(expect.arrayContaining(["?", "Esc", "Enter", "j"]));
  expect(listed).toEqual([...new Set(listed)]);
});

test("no chart is drawn before there is a sample of traffic", async () => {
  const store = await createShopStore({ a: HEALTHY });
  const app = await openConsole(store);
  await app.sees("no traffic yet");
  expect(app.output).not.toMatch(/[▁-▇]/);
  await append(store, "order-1", "Placed", ...numberedBodies(50));
  await app.sees(/events [▂-█]▁* \d+\/s/);
});

test("a render error affects only its own pane, and Enter retries it", async () => {
  const store = await createShopStore({ a: HEALTHY });
  const log = vi.spyOn(store.projections, "log").mockResolvedValue([{ sequence: 1, time: 0, level: "log" }]);
  const app = await openConsole(store);
  await app.press("2", "[").sees(/This could not be shown: Cannot read properties of undefined/, "detail");
  await app.press("x").sees("a Stopped", "projections");
  log.mockRestore();
  await app.press("Enter", "Enter").sees("a ○ Stopped Status State", "detail");
});

test("a list that throws leaves the other panes working", async () => {
  const store = await createShopStore();
  const app = await openConsole(store);
  vi.spyOn(store.streams, "list").mockResolvedValue([{ stream: "order-1", events: 1, owner: Symbol("not text") }]);
  await app.sees(/1 Streams ✕ error .*This could not be shown/, "streams");
  await app.press("2").sees("$by_category ● Running", "detail");
});

test("panes keep their state through zooming, a window that is too small, and going back", async () => {
  const app = await openConsole(await createShopStore({ a: HEALTHY }));
  await app.press("j", "Enter").sees("▸2 ", "detail");
  await app.press("k", "z").stopsSeeing("Projections");
  await app.press("Enter").sees("Revision 1");
  app.resize(40, 10);
  await app.sees("The window is too small.");
  app.resize(100, 30);
  await app.sees("Revision 1");
  await app.press("Esc", "z").sees(/paused.*▸1 /, "detail");
  await app.sees("▸order-1", "streams");
});

test("a resize never leaves the screen blank between two writes", async () => {
  const app = await openConsole(await createShopStore());
  const before = app.frames.length;
  for (const [columns, rows] of [
    [80, 24],
    [120, 40],
    [120, 20],
  ]) {
    app.resize(columns, rows);
    await expect.poll(() => app.text().split("\n").at(-1)).toMatch(new RegExp(`^.{${columns - 7}}q quit`));
  }
  expect(app.frames.slice(before).filter((frame) => !frame.includes("Streams"))).toEqual([]);
});

test("keys do not act on a projection that is hidden by an error", async () => {
  const store = await createShopStore({ a: HEALTHY });
  const app = await openConsole(store);
  await app.press("2").sees("caught up", "detail");
  const stop = vi.spyOn(store.projections, "stop");
  vi.spyOn(store.projections, "list").mockRejectedValue(new EstuiError("failed", "The disk is gone."));
  await app.sees("The disk is gone.", "projections");
  await app.press("x", "Enter", "x", "H").sees("No messages yet.");
  expect(stop).not.toHaveBeenCalled();
});

test("help opened from the palette lists the keys of the focused pane", async () => {
  const app = await openConsole(await createShopStore());
  await app.press(":", "help", "Enter").sees("Streams Space Pause the tail");
});

test("a tab keeps its filter while hidden, and stays selected after a list filter that matches nothing", async () => {
  const store = await createShopStore({ each: 'fromCategory("order").foreachStream().when({ Placed: () => 1 })' });
  await append(store, "order-2", "Placed", "{}");
  const app = await openConsole(store);
  await app.press("2", "]").sees("order-2", "detail");
  await app.press("Enter", "/", "-2", "Enter", "]").sees("foreachStream", "detail");
  await app.press("[").sees("STATE ▸order-2", "detail");
  await app.press("2", "/", "zzz").sees("Nothing is selected.", "detail");
  await app.press("Esc").sees("PARTITION", "detail");
});

test("applies a motion key that is pressed while a tail is loading", async () => {
  const store = await createShopStore();
  const app = await openConsole(store);
  let release: () => void;
  const promise = new Promise<void>((resolve) => {
    release = resolve;
  });
  const read = store.streams.read.bind(store.streams);
  vi.spyOn(store.streams, "read").mockImplementation((...args) => promise.then(() => read(...args)));
  await app.press("j", "Enter", "g").sees(/paused.*Loading…/, "detail");
  release();
  await app.sees("▸0 ", "detail");
});

test("a form keeps its error while the cursor moves, until the text changes", async () => {
  const app = await openConsole(await createShopStore());
  await app.press("j", "a", "T", "Tab", "{x}", "Enter").seesInDialog("not valid JSON");
  await app.press("Left", "Up").stopsSeeing("Ctrl-O editor");
  expect(app.dialog()).toContain("not valid JSON");
  await app.press("s").stopsSeeing("not valid JSON");
});

test("a focused list leaves its spare rows to a list that scrolls, and a filter moves no border", async () => {
  const store = await openStore({ runEngine: false });
  for (let number = 10; number < 50; number++) await append(store, `stream${number}`, "Placed", "{}");
  const app = await openConsole(store, { size: [120, 36] });
  const heights = () => ["streams", "projections", "subscriptions"].map((list) => app.text(list).split("\n").length);
  await app.press("3").sees("Press n to create one.");
  expect(heights()).toEqual([14, 9, 5]);
  await app.press("2", "/", "by_category", "Enter").stopsSeeing("$streams", "projections");
  expect(heights()).toEqual([14, 9, 5]);
});
