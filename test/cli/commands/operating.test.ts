import { expect, test } from "vitest";
import { expectRefusal, workspace } from "../workspace.ts";

test("a faulting event is explained, shown and skipped", async () => {
  const cli = workspace();
  await cli.seedEvents(
    ["n-1", "N", { n: 1 }],
    ["n-2", "N", { bad: true }],
    ["n-3", "N", { n: 3 }],
    ["n-4", "N", { n: 4 }],
  );
  const handler = `N(s, e) { if (e.body.bad) throw new Error("no good"); return e.body }`;
  await cli.project("each", `fromCategory("n").foreachStream().when({ ${handler} })`);
  expectRefusal(await cli.run("projection", "skip", "each", "--yes"), 5, "is not faulted");
  await cli.run("projection", "wait", "each");
  const [finding] = await cli.json("projection", "explain", "each");
  expect(finding).toMatchObject({ code: "handler-threw", message: expect.stringMatching(/no good.*0@n-2/) });
  expect(await cli.run("projection", "skip", "each")).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/0@n-2 +N +{"bad":true}.*Add --yes/s),
  });
  await cli.ok("projection", "skip", "each", "--yes");
  expect(
    await cli.json("projection", "partitions", "each", "--filter", "N-", "--after", "n-2", "--count", "1"),
  ).toMatchObject([{ partition: "n-3", state: { n: 3 }, bytes: 7 }]);
});

test("streams shows each owner, and a reset names the affected streams and projections", async () => {
  const cli = workspace();
  await cli.seedEvents(["in", "A", {}]);
  await cli.project("first", `fromStream("in").when({ A() { emit("middle", "B", {}) } })`, "--emit");
  await cli.project("second", `fromStream("middle").when({ B() {} })`);
  await cli.ok("projection", "wait", "second");
  expect(await cli.ok("streams")).toMatch(/middle +1 +0 +first/);
  expectRefusal(await cli.run("projection", "reset", "first"), 3, /"middle".*"second" may see events again/);
});

test("create warns when a source emits without --emit, and suggests a command that can be pasted", async () => {
  const source = `fromStream("in").when({ A() { emit("out", "B", {}) } })`;
  const { status, stderr } = await workspace().pipe(source, "projection", "create", "it's $1", "-", "--track");
  expect([status, ...stderr.split("\n")]).toEqual([
    0,
    "warning: --track does nothing without --emit.",
    expect.stringContaining(`estui projection config 'it'\\''s $1' emitEnabled=true --restart.`),
    "",
  ]);
});

test("a system projection's rule is updated from a file", async () => {
  const cli = workspace();
  await cli.seedEvents(["order-eu-1", "Placed"]);
  expectRefusal(await cli.pipe("sideways", "projection", "update", "$by_category", "-"), 2, "first");
  await cli.ok("projection", "update", "$by_category", cli.write("rule", "last\n-\n"), "--reset", "--yes");
  expect(await cli.json("read", "$ce-order-eu")).toMatchObject([{ stream: "order-eu-1" }]);
});

test("on a terminal, deleting a running projection fails before the confirmation prompt", async () => {
  const cli = workspace();
  await cli.project("p", "fromAll().when({ A() {} })");
  const terminal = cli.startInTerminal(["projection", "delete", "p"]);
  expect(await terminal.done).toBe(5);
});
