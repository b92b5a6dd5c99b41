import { expect, test } from "vitest";
import { expectRefusal, jsonLines, workspace } from "../workspace.ts";

const SOURCE = `fromStream('till').when({ $init: () => ({ n: 0 }), Sold(s, e) {
  if (e.body.isBad) throw new Error('bad sale');
  s.n++; log('sold'); emit('sales', 'Counted', { n: s.n });
} })`;

test("step prints a line a step from a file of events, with no store", async () => {
  const { pipe, write, files } = workspace();
  const events = ["Sold", "Opened", "Sold", "Sold"].map(
    (type) => `{"stream":"till","type":"${type}","data":{"id":9007199254740993}}\n`,
  );
  const args = ["step", write("p.js", SOURCE), "--events", "-", "--count", "3", "--json"];
  const { status, stdout } = await pipe(events.join(""), ...args);
  expect(status).toBe(0);
  expect(stdout).toContain('"data":{"id":9007199254740993}');
  expect(jsonLines(stdout)).toMatchObject([
    { event: { stream: "till", revision: 0 }, handler: "Sold", partition: "", after: { n: 1 }, logs: ["sold"] },
    { skipped: "no-handler", handler: null, emitted: [] },
    { before: { n: 1 }, after: { n: 2 }, emitted: [{ stream: "sales", type: "Counted", data: { n: 2 } }] },
  ]);
  expect(files()).toEqual(["p.js"]);
});

test("step by name runs no projection, ends at a fault, and can start there", async () => {
  const { given, project, run } = workspace();
  await given(["till", "Sold"], ["till", "Sold", { isBad: true }], ["till", "Sold"]);
  await project("sales", SOURCE, "--emit");
  const whole = await run("step", "sales");
  expect(whole.status).toBe(1);
  expect(whole.stdout).toBe('0@till  Sold  {"n":1}\n  emit sales Counted {"n":1}\n  log sold\n1@till  Sold  faulted\n');
  expect((await run("read", "sales")).status).toBe(4);

  await run("projection", "wait", "sales");
  const { stdout } = await run("step", "sales", "--from", "fault", "--json");
  expect(jsonLines(stdout)).toMatchObject([{ before: { n: 1 }, error: expect.stringContaining("bad sale (line 2") }]);
  expectRefusal(await run("step", "absent"), 4, "absent");
});

test("step refuses bad input", async () => {
  const { run, write } = workspace();
  expectRefusal(await run("step", "absent.js"), 2, "Cannot read absent.js");
  expectRefusal(await run("step", write("p.js", SOURCE), "--from", "checkpoint"), 2, "Give its name");
});
