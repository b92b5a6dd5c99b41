import { expect, test } from "vitest";
import { DEFAULT_CONFIG } from "../../../src/model/projections/projection-config.ts";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const SUM = 'fromCategory("n").when({ $init: () => ({ sum: 0 }), Added(s, e) { s.sum += e.data.n } })';
const COPY = 'fromCategory("n").when({ Added(s, e) { log("saw " + e.data.n); emit("copies", "Copied", e.data) } })';
/** Emits into its own input, so it never catches up. */
const ENDLESS = 'fromCategory("loop").when({ Again(s) { emit("loop-more", "Again", {}) } })';

async function createWorkspaceWithNumbers() {
  const cli = workspace();
  await cli.seedEvents(["n-1", "Added", { n: 1 }], ["n-2", "Added", { n: 10 }], ["n-1", "Added", { n: 100 }]);
  return cli;
}

test("a syntax error is reported with its line and column, and no store is created", async () => {
  const cli = workspace();
  const file = cli.write("bad.js", "fromAll().when({\n  Added(s) { s. }\n})");
  expectRefusal(await cli.run("projection", "create", "bad", file), 2, /bad\.js: .*line 2, column 17/);
  expect(cli.listFiles()).toEqual([file]);
});

test("create does not run a projection, and state brings it up to date", async () => {
  const cli = await createWorkspaceWithNumbers();
  const name = "sum/ä #1%";
  await cli.project(name, `${SUM}.transformBy((s) => ({ double: s.sum * 2 }))\r\n`);
  expect(await cli.json("projection", "list")).toMatchObject([{ name, health: "stalled", lag: 3 }]);
  expect(await cli.json("projection", "state", name)).toEqual([{ sum: 111 }]);
  expect(await cli.json("projection", "result", name)).toEqual([{ double: 222 }]);
  expect(await cli.json("projection", "status", name)).toMatchObject([{ health: "caught-up", lag: 0, progress: 100 }]);
  expect(await cli.ok("projection", "source", name)).toMatch(/^fromCategory.*\r\n$/);
  expect(await cli.json("projection", "list", "--all")).toHaveLength(6);
  expectRefusal(await cli.pipe(SUM, "projection", "create", name, "-"), 5, name);
  expectRefusal(await cli.run("projection", "state", "typo"), 4, "typo");
});

test("partitions are listed, and an unknown partition is an error", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("each", SUM.replace(".when", ".foreachStream().when"));
  expect(await cli.json("projection", "partitions", "each")).toMatchObject([
    { partition: "n-1", state: { sum: 101 } },
    { partition: "n-2", state: { sum: 10 } },
  ]);
  expect(await cli.json("projection", "state", "each", "--partition", "n-2")).toEqual([{ sum: 10 }]);
  expect((await cli.run("projection", "state", "each")).stderr).toContain("--partition");
  expectRefusal(await cli.run("projection", "state", "each", "--partition", "n-3"), 4, '"n-3"');
});

test("update keeps the state, and with --reset starts again", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("sum", SUM);
  await cli.ok("projection", "wait", "sum");
  const file = cli.write("count.js", SUM.replace("e.data.n", "1"));
  await cli.ok("projection", "update", "sum", file);
  await cli.seedEvents(["n-1", "Added", { n: 1_000 }]);
  expect(await cli.json("projection", "state", "sum")).toEqual([{ sum: 112 }]);
  expectRefusal(await cli.run("projection", "update", "sum", file, "--reset"), 3, "--yes");
  await cli.ok("projection", "update", "sum", file, "--reset", "--yes");
  expect(await cli.json("projection", "state", "sum")).toEqual([{ sum: 4 }]);
});

test("create accepts --mode, --from and --stopped", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("once", SUM, "--mode", "onetime");
  await cli.project("late", SUM, "--from", "end", "--stopped");
  expect(await cli.json("projection", "wait", "once")).toMatchObject([{ health: "completed", mode: "OneTime" }]);
  expectRefusal(await cli.run("projection", "wait", "late"), 5, "is stopped");
  await cli.seedEvents(["n-1", "Added", { n: 5 }]);
  await cli.ok("projection", "start", "late");
  expect(await cli.json("projection", "state", "late")).toEqual([{ sum: 5 }]);
  expect(await cli.json("projection", "state", "once")).toEqual([{ sum: 111 }]);
});

test("an emitted stream is protected from writes, counted before a reset, and deleted with its projection", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("copy", COPY, "--emit", "--track");
  expect(await cli.json("projection", "emitted", "copy")).toMatchObject([{ stream: "copies", events: 3 }]);
  expect(await cli.ok("projection", "log", "copy")).toContain("saw 100");
  const [append, imported, deleted, reset] = await Promise.all([
    cli.run("append", "copies", "T"),
    cli.pipe('{"stream":"copies","type":"T"}', "import", "-"),
    cli.run("stream", "delete", "copies", "--yes"),
    cli.run("projection", "reset", "copy"),
  ]);
  for (const result of [append, imported, deleted]) expectRefusal(result, 3, /"copy".*--force/);
  expectRefusal(reset, 3, "1 emitted stream (3 events)");
  await cli.ok("append", "copies", "T", "--force");

  expectRefusal(await cli.run("projection", "delete", "copy", "--yes"), 5, "copy");
  await cli.ok("projection", "stop", "copy");
  await cli.ok("projection", "delete", "copy", "--emitted", "--state", "--checkpoints", "--yes");
  expectRefusal(await cli.run("read", "copies"), 4, "copies");
  expect(await cli.json("projection", "list")).toEqual([]);
});

test("delete warns that result streams are kept, even with tracking on", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("last", "fromCategory('n').when({ Added: (s, e) => e.body }).outputState()", "--emit", "--track");
  await cli.ok("projection", "wait", "last");
  await cli.ok("projection", "stop", "last");
  const { stderr } = await cli.run("projection", "delete", "last", "--emitted", "--state", "--yes");
  expect(stderr).toContain('Kept 1 emitted stream (3 events): "$projections-last-result". They hold results');
});

test("a fault fails wait with its reason, and leaves the state readable", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("sum", SUM.replace("e.data.n", "e.data.n.valueOf()"));
  await cli.seedEvents(["n-3", "Added", {}]);
  expectRefusal(await cli.run("projection", "wait", "sum"), 1, /"sum" has faulted: .*line 1.*@n-3/);
  expect(await cli.run("projection", "state", "sum", "--json")).toEqual({
    status: 0,
    stdout: '{"sum":111}\n',
    stderr: expect.stringMatching(/^warning: "sum" has faulted/),
  });
  expect(await cli.ok("projection", "status", "sum")).toMatch(/Health +faulted\n.*\nReason +\S/);
});

test("config changes the named settings and keeps the others", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("sum", SUM, "--emit");
  const config = (...args: string[]) => cli.run("projection", "config", "sum", ...args);
  const [running, misspelt, zero] = await Promise.all([
    config("maxWriteBatchLength=7"),
    config("emitenabled=true"),
    config("maxWriteBatchLength=0", "--restart"),
  ]);
  expectRefusal(running, 5, "--restart");
  expectRefusal(misspelt, 2, "Did you mean emitEnabled?");
  expectRefusal(zero, 2, "whole number from 1");
  expect(await config("maxWriteBatchLength=7", "--restart")).toMatchObject({ status: 0 });
  expect(await cli.json("projection", "config", "sum")).toEqual([
    { ...DEFAULT_CONFIG, emitEnabled: true, maxWriteBatchLength: 7 },
  ]);
  expect(await cli.json("projection", "wait", "sum")).toMatchObject([{ health: "caught-up" }]);
});

test("commands act on the projections that another process runs", async () => {
  const cli = await createWorkspaceWithNumbers();
  await cli.project("sum", `${SUM}.outputState()`);
  await cli.project("other", SUM);
  const tail = cli.start(["tail", "$projections-sum-result", "--json"]);
  const sums = () => parseJsonLines(tail.output.stdout).map((line) => line.data.sum);
  await expect.poll(sums).toEqual([1, 11, 111]);

  expectRefusal(await cli.run("projection", "stop", "sum", "typo"), 4, "typo");
  await cli.ok("projection", "restart-subsystem");
  await cli.seedEvents(["n-1", "Added", { n: 1 }]);
  expect(await cli.json("projection", "state", "sum")).toEqual([{ sum: 112 }]);
  expect(await cli.json("projection", "stop", "sum")).toMatchObject([{ health: "stopped" }]);
  expect(await cli.json("projection", "abort", "other")).toMatchObject([{ status: "Aborted/Stopped" }]);
  await cli.ok("projection", "reset", "sum", "--yes");
  const withClosedOutput = cli.start(["projection", "start", "other", "sum"]);
  withClosedOutput.child.stdout?.destroy();
  expect(await withClosedOutput.done).toMatchObject({ status: 0 });
  await expect.poll(sums).toEqual([1, 11, 111, 112, 1, 11, 111, 112]);
  tail.child.kill("SIGTERM");
  expect(await tail.done).toMatchObject({ status: 0 });
});

test("wait also waits for upstream projections", async () => {
  const cli = workspace();
  await cli.seedEvents(...Array.from({ length: 3_000 }, (): [string, string, object] => ["n-1", "Added", { n: 1 }]));
  await cli.project("after", 'fromStream("copies").when({ Copied() {} })');
  await cli.project("copy", COPY, "--emit");
  expect(await cli.json("projection", "wait", "after")).toMatchObject([{ position: "copies: 2999" }]);
});

test("wait times out on a projection that never catches up, which does not block other projections", async () => {
  const cli = workspace();
  await cli.seedEvents(["loop-1", "Again"], ["quiet", "T", { n: 1 }]);
  await cli.project("endless", ENDLESS, "--emit");
  await cli.project("quiet", 'fromStream("quiet").when({ T: (s, e) => e.data })');
  expectRefusal(await cli.run("projection", "wait", "endless", "--timeout", "0.2"), 1, 'Gave up waiting: "endless"');
  await cli.ok("projection", "wait", "quiet");

  const tail = cli.start(["tail", "loop-more", "--last", "0"]);
  await expect.poll(() => tail.output.stdout).toContain("Again");
  expect(await cli.json("projection", "state", "quiet")).toEqual([{ n: 1 }]);
});

test("query folds the store or a file, and writes nothing", async () => {
  const cli = await createWorkspaceWithNumbers();
  const before = await cli.ok("read", "$all");
  expect(await cli.pipe(`${SUM}.transformBy((s) => [s.sum])`, "query", "-", "--json")).toMatchObject({
    stdout: '{"partition":"","state":{"sum":111},"result":[111]}\n',
  });
  expect(await cli.pipe(COPY, "query", "-")).toMatchObject({ status: 0, stderr: expect.stringContaining("saw 10") });
  expect(await cli.ok("read", "$all")).toBe(before);

  const emptyCli = workspace();
  const events = emptyCli.write("events.ndjson", await cli.ok("export"));
  const perStreamSource = SUM.replace(".when", ".foreachStream().when");
  expect(await emptyCli.pipe(perStreamSource, "query", "-", "--events", events)).toMatchObject({
    stdout: 'n-1  {"sum":101}\nn-2  {"sum":10}\n',
  });
  expectRefusal(await emptyCli.pipe(SUM.replace("data.n", "data.x.n"), "query", "-", "--events", events), 1, "0@n-1");
  expect(emptyCli.listFiles()).toEqual([events]);
});
