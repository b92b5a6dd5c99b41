import { expect, test } from "vitest";
import { expectRefusal, workspace } from "../workspace.ts";

test("a poison event is explained, shown and skipped", async () => {
  const here = workspace();
  await here.given(["n-1", "N", { n: 1 }], ["n-2", "N", { bad: true }], ["n-3", "N", { n: 3 }], ["n-4", "N", { n: 4 }]);
  const handler = `N(s, e) { if (e.body.bad) throw new Error("no good"); return e.body }`;
  await here.project("each", `fromCategory("n").foreachStream().when({ ${handler} })`);
  expectRefusal(await here.run("projection", "skip", "each", "--yes"), 5, "is not faulted");
  await here.run("projection", "wait", "each");
  const [finding] = await here.json("projection", "explain", "each");
  expect(finding).toMatchObject({ code: "handler-threw", message: expect.stringMatching(/no good.*0@n-2/) });
  expect(await here.run("projection", "skip", "each")).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/0@n-2 +N +{"bad":true}.*Add --yes/s),
  });
  await here.ok("projection", "skip", "each", "--yes");
  expect(
    await here.json("projection", "partitions", "each", "--filter", "N-", "--after", "n-2", "--count", "1"),
  ).toMatchObject([{ partition: "n-3", state: { n: 3 }, bytes: 7 }]);
});

test("streams show their owner, and a reset names what it reaches", async () => {
  const here = workspace();
  await here.given(["in", "A", {}]);
  await here.project("first", `fromStream("in").when({ A() { emit("middle", "B", {}) } })`, "--emit");
  await here.project("second", `fromStream("middle").when({ B() {} })`);
  await here.ok("projection", "wait", "second");
  expect(await here.ok("streams")).toMatch(/middle +1 +0 +first/);
  expectRefusal(await here.run("projection", "reset", "first"), 3, /"middle".*"second" may see events again/);
});

test("a source that may not emit is warned of, with a command that can be pasted", async () => {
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
  const here = workspace();
  await here.given(["order-eu-1", "Placed"]);
  expectRefusal(await here.pipe("sideways", "projection", "update", "$by_category", "-"), 2, "first");
  await here.ok("projection", "update", "$by_category", here.write("rule", "last\n-\n"), "--reset", "--yes");
  expect(await here.json("read", "$ce-order-eu")).toMatchObject([{ stream: "order-eu-1" }]);
});

test("on a terminal, a running projection is refused before its deletion is asked about", async () => {
  const here = workspace();
  await here.project("p", "fromAll().when({ A() {} })");
  const terminal = here.inTerminal(["projection", "delete", "p"]);
  expect(await terminal.done).toBe(5);
});
