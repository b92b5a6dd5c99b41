import { expect, test, vi } from "vitest";
import type { Backend } from "../../src/model/backend.ts";
import { EstuiError } from "../../src/model/errors.ts";
import { readOnly } from "../../src/model/read-only.ts";
import type { Streams } from "../../src/model/streams/streams.ts";
import { append, openConsole, openStore } from "./support/open-console.ts";

async function createShopStore(): Promise<Backend> {
  const store = await openStore();
  await append(store, "order-1", "Placed", '{"total":5}');
  return store;
}

test("the palette runs commands and goes to projections and streams", async () => {
  const app = await openConsole(await createShopStore());
  await app.press(":", "by_event", "Enter").sees("$by_event_type ● Running", "detail");
  await app.press(":", "check").seesInDialog("Nothing matches.");
  await app.press("Ctrl-U", "stop", "Enter").sees("Stopped $by_event_type.");
  await app.press(":", "order-").seesInDialog("order-1 stream");
  await app.press("Enter").sees("order-1 ● following", "detail");
  await app.press("H").sees("✓ Stopped $by_event_type.");
});

test("help lists the keys and scrolls to its end at 80×24", async () => {
  const app = await openConsole(await createShopStore(), { size: [80, 24] });
  await app.press("?").sees("Streams Space Pause the tail");
  await app.press("G").sees("Ctrl-O Open a JSON field");
  await app.press("q").sees("1 Streams");
});

test("in read-only mode, a key that writes has no hint and says why it is disabled", async () => {
  const app = await openConsole(readOnly(await createShopStore()));
  await app.sees("read-only");
  expect(app.words()).not.toContain("append");
  await app.press("2", "R").sees("Read-only mode refuses every write.");
  expect(app.dialog()).toBe("");
});

test("pasted text goes into a text field, and is never treated as keys", async () => {
  const app = await openConsole(await createShopStore());
  const paste = (text: string) => `\x1b[200~${text}\x1b[201~`;
  await app.press(paste("2xq"), "/", paste("der-1\n"), "Enter").sees("▸order-1", "streams");
  expect(app.words()).not.toContain("Stopp");
});

test("shows an error instead of the list until the backend recovers", async () => {
  const store = await createShopStore();
  const list = vi.spyOn(store.streams as Streams, "list");
  const app = await openConsole(store);
  list.mockRejectedValue(new EstuiError("failed", "The disk is gone."));
  await app.sees("✕ The disk is gone.", "streams");
  list.mockRestore();
  await app.sees("order-1", "streams");
});

test("a confirmation dialog ignores yes until it has shown the consequences", async () => {
  const store = await createShopStore();
  const app = await openConsole(store);
  vi.spyOn(store.projections, "status").mockReturnValue(new Promise(() => {}));
  await app.press("2", "R", "y").seesInDialog("Counting…");
  await app.press("n").stopsSeeing("Counting…");
  expect((await store.projections.list()).map(({ epoch }) => epoch)).toEqual([-1, -1, -1, -1, -1]);
});

test("an idle console writes no output, and polls only for what is on the screen", async () => {
  const store = await createShopStore();
  const app = await openConsole(store);
  await app.press("2", "z").sees("STATUS");
  const [polls, reads] = [vi.spyOn(store.projections, "list"), vi.spyOn(store.streams, "list")];
  await expect.poll(() => polls.mock.calls.length).toBeGreaterThan(0);
  const before = app.output;
  await expect.poll(() => polls.mock.calls.length).toBeGreaterThan(3);
  expect(app.output).toBe(before);
  expect(reads).not.toHaveBeenCalled();
});

test.each([
  [{}, true],
  [{ NO_COLOR: "1" }, false],
  [{ FORCE_COLOR: "0" }, false],
  [{ TERM: "dumb" }, false],
])("with the environment %o, colour is %s and the selection is visible", async (env, hasColour) => {
  const app = await openConsole(await createShopStore(), { env });
  expect(/[[;]3[1-6]m/.test(app.output)).toBe(hasColour);
  expect(app.output).not.toMatch(/[[;](38|4\d)[;m]/);
  expect(app.terminal.buffer.active.getLine(2)?.getCell(3)?.isInverse()).toBeTruthy();
});
