import { expect, test } from "vitest";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const SOURCE = `fromStream('till').when({ $init: () => ({ n: 0 }), Sold(s, e) {
  if (e.body.isBad) throw new Error('bad sale');
  s.n++; log('sold'); emit('sales', 'Counted', { n: s.n });
} })`;

test("step prints one line per step from a file of events, without a store", async () => {
  const cli = workspace();
  const events = ["Sold", "Opened", "Sold", "Sold"].map(
    (type) => `{"stream":"till","type":"${type}","data":{"id":9007199254740993}}\n`,
  );
  const args = ["step", cli.write("p.js", SOURCE), "--events", "-", "--count", "3", "--json"];
  const { status, stdout } = await cli.pipe(events.join(""), ...args);
  expect(status).toBe(0);
  expect(stdout).toContain('"data":{"id":9007199254740993}');
  expect(parseJsonLines(stdout)).toMatchObject([
    { event: { stream: "till", revision: 0 }, handler: "Sold", partition: "", after: { n: 1 }, logs: ["sold"] },
    { skipped: "no-handler", handler: null, emitted: [] },
    { before: { n: 1 }, after: { n: 2 }, emitted: [{ stream: "sales", type: "Counted", data: { n: 2 } }] },
  ]);
  expect(cli.listFiles()).toEqual(["p.js"]);
});

test("step by name does not run the projection, stops at a fault, and can start from it", async () => {
  const cli = workspace();
  await cli.seedEvents(["till", "Sold"], ["till", "Sold", { isBad: true }], ["till", "Sold"]);
  await cli.project("sales", SOURCE, "--emit");
  const fromBeginning = await cli.run("step", "sales");
  expect(fromBeginning.status).toBe(1);
  expect(fromBeginning.stdout).toBe(
    '0@till  Sold  {"n":1}\n  emit sales Counted {"n":1}\n  log sold\n1@till  Sold  faulted\n',
  );
  expect((await cli.run("read", "sales")).status).toBe(4);

  await cli.run("projection", "wait", "sales");
  const { stdout } = await cli.run("step", "sales", "--from", "fault", "--json");
  expect(parseJsonLines(stdout)).toMatchObject([
    { before: { n: 1 }, error: expect.stringContaining("bad sale (line 2") },
  ]);
  expectRefusal(await cli.run("step", "absent"), 4, "absent");
});

test("step rejects a missing file, and --from checkpoint with a file", async () => {
  const cli = workspace();
  expectRefusal(await cli.run("step", "absent.js"), 2, "Cannot read absent.js");
  expectRefusal(await cli.run("step", cli.write("p.js", SOURCE), "--from", "checkpoint"), 2, "Give its name");
});
