import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../workspace.ts";

/** Closes the terminal under a command once that has shown `shown`, and gives a promise of how the command ends. */
async function hangUp(work: ReturnType<typeof workspace>, args: string[], shown: string, typed = "") {
  const terminal = work.inTerminal(args);
  const ended = new Promise<{ exitCode: number; signal?: number }>((resolve) => terminal.pty.onExit(resolve));
  terminal.pty.write(typed);
  await expect.poll(terminal.text).toContain(shown);
  terminal.pty.destroy();
  return { ended };
}

test.each([
  ["the console", [], "Placed"],
  ["the demo", ["demo"], "Streams"],
  ["tail", ["tail", "order-1"], "Placed"],
  ["serve", ["serve", "--port", "0"], "Serving at"],
])("closing the terminal under %s ends it with success, and closes the store", async (_, args, shown) => {
  const work = workspace();
  await work.given(["order-1", "Placed"]);
  const { ended } = await hangUp(work, args, shown);
  expect(await ended).toEqual({ exitCode: 0, signal: 0 });
  expect(work.files()).not.toContain("store.db-wal");
});

test.each([
  ["a question", ["stream", "delete", "order-1"], "Go ahead?", ""],
  ["an import of what is typed", ["import", "-"], "Reading what you type", '{"stream":"order-1","type":"Paid"}\r'],
])("closing the terminal under %s changes nothing, and closes the store", async (_, args, shown, typed) => {
  const work = workspace();
  await work.given(["order-1", "Placed"]);
  const { ended } = await hangUp(work, args, shown, typed);
  const { exitCode, signal } = await ended;
  // The end of the input and the signal come in either order.
  expect([3, 129]).toContain(exitCode);
  expect(signal).toBe(0);
  expect(work.files()).toEqual(["store.db"]);
  expect(await work.json("read", "order-1")).toMatchObject([{ type: "Placed" }]);
});

test.each([
  ["tail", ["tail", "order-1"], "Placed", "", 0],
  ["an import", ["import", "-"], "Reading what you type", '{"stream":"typed","type":"Paid"}\r', 3],
])("%s notices a closed terminal even if no SIGHUP reaches it", async (_, args, shown, typed, status) => {
  // The signal goes to this shell alone, which outlives it and records how the command ended.
  const shell = ["sh", "-c", 'trap : HUP; "$@"; echo $? > status', "sh", process.execPath];
  const work = workspace({}, shell);
  await work.given(["order-1", "Placed"]);
  const { ended } = await hangUp(work, args, shown, typed);
  // This gives tail something to print.
  await workspace().ok("--db", join(work.folder, "store.db"), "append", "order-1", "Paid");
  await ended;
  expect(readFileSync(join(work.folder, "status"), "utf8")).toBe(`${status}\n`);
  expect(await work.json("streams")).toMatchObject([{ stream: "order-1" }]);
});
