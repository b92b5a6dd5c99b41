import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { saveCase } from "../../../src/cli/files/save-case.ts";
import { bytesOf } from "../../../src/model/text/text.ts";
import { event, numbered, openStore } from "../../support/store.ts";
import { parseJsonLines, workspace } from "../workspace.ts";

const link = (address: string) => ({ type: "$>", isJson: false, data: bytesOf(address) });
const HANDLERS = `when({
  $init: () => ({ seen: [] }),
  A(s, e) { if (e.body.n === 6) throw new Error('six'); s.seen.push(e.sequenceNumber + '@' + e.streamId); linkTo('out', e) },
})`;

async function createShopFixture() {
  const cli = workspace();
  const backend = await openStore({ runEngine: false });
  await backend.streams.append("order-1", numbered("A", 7));
  await backend.streams.append("picks", ["4@order-1", "1@order-1", "9@gone", "5@order-1"].map(link));
  await backend.streams.append("cart-1", [event("A")]);
  await backend.streams.append("cart-2", [link("2@order-1")]);
  await backend.streams.append("cart-3", [event("A")]);
  await backend.streams.delete("cart-3", { hard: true });
  const originalFolder = process.cwd();
  process.chdir(cli.folder);
  onTestFinished(() => process.chdir(originalFolder));

  function save(source: string, stream: string, to: number, from?: number): Promise<string> {
    const span = {
      inputs: [{ stream, isCategory: stream.startsWith("$ce-") }],
      from: new Map(from === undefined ? [] : [[stream, from]]),
      to: new Map([[stream, to]]),
    };
    return saveCase({ backend, source, name: "../a/b", span }, {});
  }
  async function runSavedCase(source: string) {
    await cli.ok("query", cli.write("p.js", source), "--events", "a-b.events.ndjson", "--expect", "a-b.expect.ndjson");
    return parseJsonLines(readFileSync("a-b.expect.ndjson", "utf8"));
  }
  return { cli, save, runSavedCase };
}

test.each([
  ["fromStream('picks')", "picks", 2, [["4@order-1", "1@order-1"]]],
  ["fromCategory('cart').foreachStream()", "$ce-cart", 3, [["0@cart-1"], ["2@order-1"]]],
  ["fromAll()", "$all", 1000, undefined],
])("a test case saved from %s passes", async (selector, stream, to, seen) => {
  const { save, runSavedCase } = await createShopFixture();
  const source = `${selector}.${HANDLERS}`;
  const message = await save(source, stream, to);
  const lines = await runSavedCase(source);
  expect(message).not.toContain("differs from the debugger");
  if (seen) expect(lines.flatMap(({ state }) => (state ? [state.seen] : []))).toEqual(seen);
  else
    expect([message, lines.at(-1)]).toEqual([
      expect.stringContaining("expects the fault"),
      { error: expect.stringContaining("six") },
    ]);
});

test("saving warns when stepping began at a checkpoint, and never overwrites a file", async () => {
  const { save, runSavedCase, cli } = await createShopFixture();
  const source = `fromStream('order-1').${HANDLERS}`;
  expect(await save(source, "order-1", 3, 1)).toContain("began at a checkpoint");
  expect((await runSavedCase(source))[0].state.seen).toEqual(["2@order-1", "3@order-1"]);
  cli.write("a-b-2.expect.ndjson", "mine");
  expect(await save(source, "order-1", 0)).toBe("Saved a-b-3.events.ndjson and a-b-3.expect.ndjson.");
  expect(readFileSync("a-b-2.expect.ndjson", "utf8")).toBe("mine");
  expect(cli.listFiles()).not.toContain("a-b-2.events.ndjson");
});
