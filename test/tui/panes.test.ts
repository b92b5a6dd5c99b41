import { expect, test, vi } from "vitest";
import { EstuiError } from "../../src/model/errors.ts";
import { append, numbered, openConsole, openStore } from "./support/open-console.ts";

const FRAGILE = 'fromStream("order-1").when({ Placed() { throw new Error("no"); } })';
const QUIET = 'fromStream("order-1").when({ Placed() {} })';

async function shop(sources: Record<string, string> = {}) {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numbered(3));
  for (const [name, source] of Object.entries(sources)) await store.projections.create(name, source);
  return store;
}

test("! goes from one projection that needs attention to the next, from any pane", async () => {
  const app = await openConsole(await shop({ a: QUIET, b: FRAGILE, c: QUIET, d: FRAGILE }));
  await app.sees("2 faulted");
  await app.press("z", "!").sees("▸✕ b ");
  await app.press("z", "/", "a", "Enter", "!").sees("▸✕ b ", "projections");
  await app.press("!").sees("d ✕ Faulted", "detail");
  await app.press("!").sees("b ✕ Faulted", "detail");
});

test("! says so when all is well", async () => {
  const app = await openConsole(await shop());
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
  const app = await openConsole(await shop({ a: QUIET }), { size: [100, 90] });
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
  const store = await shop({ a: QUIET });
  const app = await openConsole(store);
  await app.sees("no traffic yet");
  expect(app.output).not.toMatch(/[▁-▇]/);
  await append(store, "order-1", "Placed", ...numbered(50));
  await app.sees(/events [▂-█]▁* \d+\/s/);
});

test("a component that throws takes only its own pane, and Enter tries it again", async () => {
  const store = await shop({ a: QUIET });
  const log = vi.spyOn(store.projections, "log").mockResolvedValue([{ sequence: 1, time: 0, level: "log" }]);
  const app = await openConsole(store);
  await app.press("2", "[").sees(/This could not be shown: Cannot read properties of undefined/, "detail");
  await app.press("x").sees("a Stopped", "projections");
  log.mockRestore();
  await app.press("Enter", "Enter").sees("a ○ Stopped Status State", "detail");
});

test("a list that throws leaves the other panes working", async () => {
  const store = await shop();
  const app = await openConsole(store);
  vi.spyOn(store.streams, "list").mockResolvedValue([{ stream: "order-1", events: 1, owner: Symbol("not text") }]);
  await app.sees(/1 Streams ✕ error .*This could not be shown/, "streams");
  await app.press("2").sees("$by_category ● Running", "detail");
});

test("zoom, a window that is too small, and going back all keep each pane as it was", async () => {
  const app = await openConsole(await shop({ a: QUIET }));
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
  const app = await openConsole(await shop());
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

test("keys do not act on a projection that an error has taken off the screen", async () => {
  const store = await shop({ a: QUIET });
  const app = await openConsole(store);
  await app.press("2").sees("caught up", "detail");
  const stop = vi.spyOn(store.projections, "stop");
  vi.spyOn(store.projections, "list").mockRejectedValue(new EstuiError("failed", "The disk is gone."));
  await app.sees("The disk is gone.", "projections");
  await app.press("x", "Enter", "x", "H").sees("No messages yet.");
  expect(stop).not.toHaveBeenCalled();
});

test("help from the palette is that of the pane", async () => {
  const app = await openConsole(await shop());
  await app.press(":", "help", "Enter").sees("Streams Space Pause the tail");
});

test("a tab keeps its filter while others are shown, and the tab outlasts a filter that matches nothing", async () => {
  const store = await shop({ each: 'fromCategory("order").foreachStream().when({ Placed: () => 1 })' });
  await append(store, "order-2", "Placed", "{}");
  const app = await openConsole(store);
  await app.press("2", "]").sees("order-2", "detail");
  await app.press("Enter", "/", "-2", "Enter", "]").sees("foreachStream", "detail");
  await app.press("[").sees("STATE ▸order-2", "detail");
  await app.press("2", "/", "zzz").sees("Nothing is selected.", "detail");
  await app.press("Esc").sees("PARTITION", "detail");
});

test("a move that is typed while a tail loads is not lost", async () => {
  const store = await shop();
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
  const app = await openConsole(await shop());
  await app.press("j", "a", "T", "Tab", "{x}", "Enter").isAsked("not valid JSON");
  await app.press("Left", "Up").stopsSeeing("Ctrl-O editor");
  expect(app.dialog()).toContain("not valid JSON");
  await app.press("s").stopsSeeing("not valid JSON");
});
