import { expect, test } from "vitest";
import { expectRefusal, jsonLines, workspace } from "../workspace.ts";

const SOURCE = `fromCategory('order').foreachStream().when({ Placed(s, e) {
  if (e.body.total < 0) throw new Error('negative');
  s.total = e.body.total;
  emit('totals', 'Seen', e.body);
} })`;

function withOrders(...totals: number[]) {
  const space = workspace();
  const events = totals.map((total, at) => JSON.stringify({ stream: `order-${at}`, type: "Placed", data: { total } }));
  const query = ["query", space.write("p.js", SOURCE), "--events", space.write("e.ndjson", events.join("\n"))];
  const check = (expected: string, ...flags: string[]) => space.pipe(expected, ...query, "--expect", "-", ...flags);
  return { ...space, query, check };
}

test("the output of query --json is an expectation, and no store is made", async () => {
  const { ok, query, check, files } = withOrders(5, 7);
  const outcome = await check(await ok(...query, "--json"));
  expect(outcome).toEqual({ status: 0, stdout: "As expected: 2 partitions, emits not compared.\n", stderr: "" });
  expect(files()).toEqual(["e.ndjson", "p.js"]);
});

test("a mismatch names each place, and one emit too many is one difference", async () => {
  const { status, stdout, stderr } = await withOrders(5, 7).check(`// By hand.
    { "partition": "order-0",
      "state": { "total": 6, } }
    { "emitted": [{ "stream": "totals", "data": { "total": 7.0 } }] }`);
  expect([status, stderr]).toEqual([1, "error: The outcome is not as expected: 3 differences.\n"]);
  expect(stdout).toContain('partition "order-0": state.total\n  - expected  6\n  + actual    5\n');
  expect(stdout).toContain('partition "order-1"\n  - expected  (none)\n');
  expect(stdout).toContain(
    'emit 1\n  - expected  (none)\n  + actual    {"stream":"totals","type":"Seen","data":{"total":5}',
  );
});

test("a fault fails unless it is expected", async () => {
  const { check } = withOrders(5, -1);
  const state = '{"partition":"order-0","state":{"total":5}}';
  const [unexpected, expected] = await Promise.all([check(state, "--json"), check(`${state}{"error":"negative"}`)]);
  expect([unexpected.status, expected.status]).toEqual([1, 0]);
  expect(jsonLines(unexpected.stdout)).toEqual([
    { path: "error", actual: expect.stringContaining("negative (line 2") },
  ]);
});

test("a misspelt key is refused", async () => {
  expectRefusal(await withOrders(5).check('\n{"sate":1}'), 2, /line 2: .*cannot have "sate"/);
});
