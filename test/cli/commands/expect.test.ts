import { expect, test } from "vitest";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const SOURCE = `fromCategory('order').foreachStream().when({ Placed(s, e) {
  if (e.body.total < 0) throw new Error('negative');
  s.total = e.body.total;
  emit('totals', 'Seen', e.body);
} })`;

function createOrdersFixture(...totals: number[]) {
  const cli = workspace();
  const events = totals.map((total, index) =>
    JSON.stringify({ stream: `order-${index}`, type: "Placed", data: { total } }),
  );
  const query = ["query", cli.write("p.js", SOURCE), "--events", cli.write("e.ndjson", events.join("\n"))];
  const check = (expected: string, ...flags: string[]) => cli.pipe(expected, ...query, "--expect", "-", ...flags);
  return { cli, query, check };
}

test("the output of query --json works as an expectation, and no store is created", async () => {
  const { cli, query, check } = createOrdersFixture(5, 7);
  const result = await check(await cli.ok(...query, "--json"));
  expect(result).toEqual({ status: 0, stdout: "As expected: 2 partitions, emits not compared.\n", stderr: "" });
  expect(cli.listFiles()).toEqual(["e.ndjson", "p.js"]);
});

test("a mismatch shows where each difference is, and an extra emit counts as one difference", async () => {
  const { status, stdout, stderr } = await createOrdersFixture(5, 7).check(`// By hand.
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
  const { check } = createOrdersFixture(5, -1);
  const state = '{"partition":"order-0","state":{"total":5}}';
  const [unexpected, expected] = await Promise.all([check(state, "--json"), check(`${state}{"error":"negative"}`)]);
  expect([unexpected.status, expected.status]).toEqual([1, 0]);
  expect(parseJsonLines(unexpected.stdout)).toEqual([
    { path: "error", actual: expect.stringContaining("negative (line 2") },
  ]);
});

test("a misspelt key in an expectation is rejected", async () => {
  expectRefusal(await createOrdersFixture(5).check('\n{"sate":1}'), 2, /line 2: .*cannot have "sate"/);
});
