import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../workspace.ts";

/**
 * Runs a command in a terminal, and closes the terminal once it shows `expectedText`. `ended` resolves with the exit
 * status.
 */
async function hangUp(cli: ReturnType<typeof workspace>, args: string[], expectedText: string, typed = "") {
  const terminal = cli.startInTerminal(args);
  const ended = new Promise<{ exitCode: number; signal?: number }>((resolve) => terminal.pty.onExit(resolve));
  terminal.pty.write(typed);
  await expect.poll(terminal.text).toContain(expectedText);
  terminal.pty.destroy();
  return { ended };
}

test.each([
  ["the console", [], "Placed"],
  ["the demo", ["demo"], "Streams"],
  ["tail", ["tail", "order-1"], "Placed"],
  ["serve", ["serve", "--port", "0"], "Serving at"],
])("closing the terminal under %s ends it with success, and closes the store", async (_, args, expectedText) => {
  const cli = workspace();
  await cli.seedEvents(["order-1", "Placed"]);
  const { ended } = await hangUp(cli, args, expectedText);
  expect(await ended).toEqual({ exitCode: 0, signal: 0 });
  expect(cli.listFiles()).not.toContain("store.db-wal");
});

test.each([
  ["a confirmation prompt", ["stream", "delete", "order-1"], "Go ahead?", ""],
  ["an import of typed input", ["import", "-"], "Reading what you type", '{"stream":"order-1","type":"Paid"}\r'],
])("closing the terminal under %s changes nothing, and closes the store", async (_, args, expectedText, typed) => {
  const cli = workspace();
  await cli.seedEvents(["order-1", "Placed"]);
  const { ended } = await hangUp(cli, args, expectedText, typed);
  const { exitCode, signal } = await ended;
  // The end of the input and the signal can arrive in either order.
  expect([3, 129]).toContain(exitCode);
  expect(signal).toBe(0);
  expect(cli.listFiles()).toEqual(["store.db"]);
  expect(await cli.json("read", "order-1")).toMatchObject([{ type: "Placed" }]);
});

test.each([
  ["tail", ["tail", "order-1"], "Placed", "", 0],
  ["an import", ["import", "-"], "Reading what you type", '{"stream":"typed","type":"Paid"}\r', 3],
])("%s notices a closed terminal even if no SIGHUP reaches it", async (_, args, expectedText, typed, status) => {
  // The signal goes to this shell alone, which outlives it and records how the command ended.
  const shell = ["sh", "-c", 'trap : HUP; "$@"; echo $? > status', "sh", process.execPath];
  const cli = workspace({}, shell);
  await cli.seedEvents(["order-1", "Placed"]);
  const { ended } = await hangUp(cli, args, expectedText, typed);
  // This gives tail something to print.
  await workspace().ok("--db", join(cli.folder, "store.db"), "append", "order-1", "Paid");
  await ended;
  expect(readFileSync(join(cli.folder, "status"), "utf8")).toBe(`${status}\n`);
  expect(await cli.json("streams")).toMatchObject([{ stream: "order-1" }]);
});
