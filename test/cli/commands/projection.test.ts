import { expect, test } from "vitest";
import { DEFAULT_CONFIG } from "../../../src/model/projections/projection-config.ts";
import { expectRefusal, jsonLines, workspace } from "../workspace.ts";

const SUM = 'fromCategory("n").when({ $init: () => ({ sum: 0 }), Added(s, e) { s.sum += e.data.n } })';
const COPY = 'fromCategory("n").when({ Added(s, e) { log("saw " + e.data.n); emit("copies", "Copied", e.data) } })';
/** Feeds itself, so it never comes to rest. */
const ENDLESS = 'fromCategory("loop").when({ Again(s) { emit("loop-more", "Again", {}) } })';

async function withNumbers() {
  const here = workspace();
  await here.given(["n-1", "Added", { n: 1 }], ["n-2", "Added", { n: 10 }], ["n-1", "Added", { n: 100 }]);
  return here;
}

test("a source that does not parse is refused with its place, and no store is made", async () => {
  const here = workspace();
  const file = here.write("bad.js", "fromAll().when({\n  Added(s) { s. }\n})");
  expectRefusal(await here.run("projection", "create", "bad", file), 2, /bad\.js: .*line 2, column 17/);
  expect(here.files()).toEqual([file]);
});

test("create only records, and state brings the projection up to date", async () => {
  const here = await withNumbers();
  const name = "sum/ä #1%";
  await here.project(name, `${SUM}.transformBy((s) => ({ double: s.sum * 2 }))\r\n`);
  expect(await here.json("projection", "list")).toMatchObject([{ name, health: "stalled", lag: 3 }]);
  expect(await here.json("projection", "state", name)).toEqual([{ sum: 111 }]);
  expect(await here.json("projection", "result", name)).toEqual([{ double: 222 }]);
  expect(await here.json("projection", "status", name)).toMatchObject([{ health: "caught-up", lag: 0, progress: 100 }]);
  expect(await here.ok("projection", "source", name)).toMatch(/^fromCategory.*\r\n$/);
  expect(await here.json("projection", "list", "--all")).toHaveLength(6);
  expectRefusal(await here.pipe(SUM, "projection", "create", name, "-"), 5, name);
  expectRefusal(await here.run("projection", "state", "typo"), 4, "typo");
});

test("partitions are listed, and an unknown one is said to be unknown", async () => {
  const here = await withNumbers();
  await here.project("each", SUM.replace(".when", ".foreachStream().when"));
  expect(await here.json("projection", "partitions", "each")).toMatchObject([
    { partition: "n-1", state: { sum: 101 } },
    { partition: "n-2", state: { sum: 10 } },
  ]);
  expect(await here.json("projection", "state", "each", "--partition", "n-2")).toEqual([{ sum: 10 }]);
  expect((await here.run("projection", "state", "each")).stderr).toContain("--partition");
  expectRefusal(await here.run("projection", "state", "each", "--partition", "n-3"), 4, '"n-3"');
});

test("update keeps the state, and with --reset starts again", async () => {
  const here = await withNumbers();
  await here.project("sum", SUM);
  await here.ok("projection", "wait", "sum");
  const file = here.write("count.js", SUM.replace("e.data.n", "1"));
  await here.ok("projection", "update", "sum", file);
  await here.given(["n-1", "Added", { n: 1_000 }]);
  expect(await here.json("projection", "state", "sum")).toEqual([{ sum: 112 }]);
  expectRefusal(await here.run("projection", "update", "sum", file, "--reset"), 3, "--yes");
  await here.ok("projection", "update", "sum", file, "--reset", "--yes");
  expect(await here.json("projection", "state", "sum")).toEqual([{ sum: 4 }]);
});

test("create takes a mode, a starting place and --stopped", async () => {
  const here = await withNumbers();
  await here.project("once", SUM, "--mode", "onetime");
  await here.project("late", SUM, "--from", "end", "--stopped");
  expect(await here.json("projection", "wait", "once")).toMatchObject([{ health: "completed", mode: "OneTime" }]);
  expectRefusal(await here.run("projection", "wait", "late"), 5, "is stopped");
  await here.given(["n-1", "Added", { n: 5 }]);
  await here.ok("projection", "start", "late");
  expect(await here.json("projection", "state", "late")).toEqual([{ sum: 5 }]);
  expect(await here.json("projection", "state", "once")).toEqual([{ sum: 111 }]);
});

test("an emitted stream is guarded, counted before a reset, and removed with its projection", async () => {
  const here = await withNumbers();
  await here.project("copy", COPY, "--emit", "--track");
  expect(await here.json("projection", "emitted", "copy")).toMatchObject([{ stream: "copies", events: 3 }]);
  expect(await here.ok("projection", "log", "copy")).toContain("saw 100");
  const [append, imported, deleted, reset] = await Promise.all([
    here.run("append", "copies", "T"),
    here.pipe('{"stream":"copies","type":"T"}', "import", "-"),
    here.run("stream", "delete", "copies", "--yes"),
    here.run("projection", "reset", "copy"),
  ]);
  for (const outcome of [append, imported, deleted]) expectRefusal(outcome, 3, /"copy".*--force/);
  expectRefusal(reset, 3, "1 emitted stream (3 events)");
  await here.ok("append", "copies", "T", "--force");

  expectRefusal(await here.run("projection", "delete", "copy", "--yes"), 5, "copy");
  await here.ok("projection", "stop", "copy");
  await here.ok("projection", "delete", "copy", "--emitted", "--state", "--checkpoints", "--yes");
  expectRefusal(await here.run("read", "copies"), 4, "copies");
  expect(await here.json("projection", "list")).toEqual([]);
});

test("a delete says that result streams stay, though tracking was on", async () => {
  const here = await withNumbers();
  await here.project("last", "fromCategory('n').when({ Added: (s, e) => e.body }).outputState()", "--emit", "--track");
  await here.ok("projection", "wait", "last");
  await here.ok("projection", "stop", "last");
  const { stderr } = await here.run("projection", "delete", "last", "--emitted", "--state", "--yes");
  expect(stderr).toContain('Kept 1 emitted stream (3 events): "$projections-last-result". They hold results');
});

test("a fault fails wait with its reason, and leaves the state readable", async () => {
  const here = await withNumbers();
  await here.project("sum", SUM.replace("e.data.n", "e.data.n.valueOf()"));
  await here.given(["n-3", "Added", {}]);
  expectRefusal(await here.run("projection", "wait", "sum"), 1, /"sum" has faulted: .*line 1.*@n-3/);
  expect(await here.run("projection", "state", "sum", "--json")).toEqual({
    status: 0,
    stdout: '{"sum":111}\n',
    stderr: expect.stringMatching(/^warning: "sum" has faulted/),
  });
  expect(await here.ok("projection", "status", "sum")).toMatch(/Health +faulted\n.*\nReason +\S/);
});

test("config changes the settings named and keeps the rest", async () => {
  const here = await withNumbers();
  await here.project("sum", SUM, "--emit");
  const config = (...args: string[]) => here.run("projection", "config", "sum", ...args);
  const [running, misspelt, zero] = await Promise.all([
    config("maxWriteBatchLength=7"),
    config("emitenabled=true"),
    config("maxWriteBatchLength=0", "--restart"),
  ]);
  expectRefusal(running, 5, "--restart");
  expectRefusal(misspelt, 2, "Did you mean emitEnabled?");
  expectRefusal(zero, 2, "whole number from 1");
  expect(await config("maxWriteBatchLength=7", "--restart")).toMatchObject({ status: 0 });
  expect(await here.json("projection", "config", "sum")).toEqual([
    { ...DEFAULT_CONFIG, emitEnabled: true, maxWriteBatchLength: 7 },
  ]);
  expect(await here.json("projection", "wait", "sum")).toMatchObject([{ health: "caught-up" }]);
});

test("commands act on the projections that another process runs", async () => {
  const here = await withNumbers();
  await here.project("sum", `${SUM}.outputState()`);
  await here.project("other", SUM);
  const tail = here.start(["tail", "$projections-sum-result", "--json"]);
  const sums = () => jsonLines(tail.output.stdout).map((line) => line.data.sum);
  await expect.poll(sums).toEqual([1, 11, 111]);

  expectRefusal(await here.run("projection", "stop", "sum", "typo"), 4, "typo");
  await here.ok("projection", "restart-subsystem");
  await here.given(["n-1", "Added", { n: 1 }]);
  expect(await here.json("projection", "state", "sum")).toEqual([{ sum: 112 }]);
  expect(await here.json("projection", "stop", "sum")).toMatchObject([{ health: "stopped" }]);
  expect(await here.json("projection", "abort", "other")).toMatchObject([{ status: "Aborted/Stopped" }]);
  await here.ok("projection", "reset", "sum", "--yes");
  const unread = here.start(["projection", "start", "other", "sum"]);
  unread.child.stdout?.destroy();
  expect(await unread.done).toMatchObject({ status: 0 });
  await expect.poll(sums).toEqual([1, 11, 111, 112, 1, 11, 111, 112]);
  tail.child.kill("SIGTERM");
  expect(await tail.done).toMatchObject({ status: 0 });
});

test("wait covers the projections that feed the one named", async () => {
  const here = workspace();
  await here.given(...Array.from({ length: 3_000 }, (): [string, string, object] => ["n-1", "Added", { n: 1 }]));
  await here.project("after", 'fromStream("copies").when({ Copied() {} })');
  await here.project("copy", COPY, "--emit");
  expect(await here.json("projection", "wait", "after")).toMatchObject([{ position: "copies: 2999" }]);
});

test("a projection that never rests times out, and holds up no other", async () => {
  const here = workspace();
  await here.given(["loop-1", "Again"], ["quiet", "T", { n: 1 }]);
  await here.project("endless", ENDLESS, "--emit");
  await here.project("quiet", 'fromStream("quiet").when({ T: (s, e) => e.data })');
  expectRefusal(await here.run("projection", "wait", "endless", "--timeout", "0.2"), 1, 'Gave up waiting: "endless"');
  await here.ok("projection", "wait", "quiet");

  const tail = here.start(["tail", "loop-more", "--last", "0"]);
  await expect.poll(() => tail.output.stdout).toContain("Again");
  expect(await here.json("projection", "state", "quiet")).toEqual([{ n: 1 }]);
});

test("query folds the store or a file, and writes nothing", async () => {
  const here = await withNumbers();
  const before = await here.ok("read", "$all");
  expect(await here.pipe(`${SUM}.transformBy((s) => [s.sum])`, "query", "-", "--json")).toMatchObject({
    stdout: '{"partition":"","state":{"sum":111},"result":[111]}\n',
  });
  expect(await here.pipe(COPY, "query", "-")).toMatchObject({ status: 0, stderr: expect.stringContaining("saw 10") });
  expect(await here.ok("read", "$all")).toBe(before);

  const bare = workspace();
  const events = bare.write("events.ndjson", await here.ok("export"));
  const each = SUM.replace(".when", ".foreachStream().when");
  expect(await bare.pipe(each, "query", "-", "--events", events)).toMatchObject({
    stdout: 'n-1  {"sum":101}\nn-2  {"sum":10}\n',
  });
  expectRefusal(await bare.pipe(SUM.replace("data.n", "data.x.n"), "query", "-", "--events", events), 1, "0@n-1");
  expect(bare.files()).toEqual([events]);
});
