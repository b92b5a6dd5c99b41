import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parseConnection } from "../../../src/model/connection/connection.ts";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { Stepper } from "../../../src/ops/debugger/stepper.ts";
import { explain } from "../../../src/ops/projections/explain/explain.ts";
import { waitForProjection } from "../../../src/ops/projections/wait.ts";
import { createRemoteProjections } from "../../../src/remote/projections/remote-projections.ts";
import { statusOfJson } from "../../../src/remote/projections/statistics.ts";
import { openRemote } from "../../../src/remote/remote-backend.ts";
import { createLocalFolder } from "../../../src/runtime/local-folder.ts";
import { expectRefusal, workspace } from "../../cli/workspace.ts";
import { event, numbered, project } from "../../support/store.ts";
import { v2Node } from "../../support/v2-node.ts";
import { openConsole } from "../../tui/support/open-console.ts";

/** It throws at a partition's third event, so a fold finds the fault only if it starts from the saved state. */
const SOURCE = `fromCategory("order").foreachStream().when({
  $init: () => ({ n: 0 }),
  Placed(s) { if (s.n === 2) throw new Error("third order"); s.n++; },
})`;

async function setUp(user = "admin", source = SOURCE) {
  const node = await v2Node(source);
  const url = await node.urlFor(user);
  const remote = openRemote(parseConnection(url), { folder: createLocalFolder() });
  onTestFinished(() => remote.close());
  const place = (stream, count = 1) => node.store.streams.append(stream, numbered("Placed", count));
  return { node, url, remote, place, status: () => remote.projections.status("p") };
}

async function setUpHiddenFault(user = "admin") {
  const context = await setUp(user);
  const { node, place } = context;
  await place("order-1", 2);
  await node.checkpoint({ "order-1": { n: 2 } });
  await place("order-2");
  await place("order-1", 2);
  node.handled = 5;
  return context;
}

const wait = (remote, name) => waitForProjection(remote, name, { takesOver: false, timeoutMs: 20_000 });

test.for([
  ["v2", { status: "Running", version: 0, epoch: 0, position: "", lastCheckpoint: null }],
  ["v2", { status: "Faulted", version: 0, epoch: 0, position: "", lastCheckpoint: null }],
  ["v1", { status: "Stopped", version: 0, epoch: -1, position: "$ce-order: -1", lastCheckpoint: "$ce-order: -1" }],
  [undefined, { status: "Faulted", version: -1, epoch: -1, position: "", lastCheckpoint: null }],
])("the engine is %s for the statistics %j", ([engine, statistics]) => {
  expect(statusOfJson({ mode: "Continuous", ...statistics }).engine).toBe(engine);
});

test("a plain list names the engine, without reading any stream", async () => {
  const { node, remote } = await setUp();
  const listed = (await remote.projections.list()).find(({ name }) => name === "p");
  expect([listed.engine, healthOf(listed), node.reads]).toEqual(["v2", "caught-up", []]);
});

test.for(["admin", "ops"])("%s learns the engine of a projection that has not run", async (user) => {
  const { node, status } = await setUp(user);
  Object.assign(node, { status: "Stopped", handled: undefined });
  expect((await status()).engine).toBe("v2");
});

test("before the first checkpoint, the lag is the handled types that the projection has not read", async () => {
  const { node, place, status } = await setUp();
  for (const stream of ["order-1", "order-2", "order-3", "other-1"]) await place(stream);
  await node.store.streams.append("order-1", [event("Ignored")]);
  node.handled = 1;
  const behind = await status();
  expect([behind.lag, healthOf(behind)]).toEqual([2, "catching-up"]);
  node.handled = 3;
  const done = await status();
  expect([done.lag, done.progress, healthOf(done)]).toEqual([0, 100, "caught-up"]);
});

test("after a checkpoint the lag is an upper bound, which blocks no wait", async () => {
  const { node, url, remote, place, status } = await setUp("admin", SOURCE.replace("=== 2", "< 0"));
  await place("order-1", 300);
  await node.checkpoint({ "order-1": { n: 300 } });
  await place("order-1", 250);
  node.handled = 550;
  expect(await status()).toMatchObject({ lag: 250, progress: 100, v2: { isLagExact: false, isBehind: false } });
  await project(node.store, "other", "fromAll().when({ Placed() {} })");
  const [own, other, table] = await Promise.all([
    wait(remote, "p"),
    wait(remote, "other"),
    workspace().ok("projection", "list", "--url", url),
  ]);
  expect([own.busy, other.busy]).toEqual([[], []]);
  expect(table).toMatch(/^p +caught-up +100% +≤250 +Continuous +v2 /m);
});

test("a projection is behind while a checkpoint is overdue", async () => {
  const { node, place, status } = await setUp();
  await node.record({ checkpointHandledThreshold: 2 });
  await place("order-1", 2);
  await node.checkpoint({ "order-1": { n: 2 } });
  await place("order-2", 2);
  node.handled = 2;
  expect(healthOf(await status())).toBe("catching-up");
});

test("a handler that has thrown stalls it, and wait, explain and the console name the event", async () => {
  const { remote } = await setUpHiddenFault();
  const { projection } = await wait(remote, "p");
  expect([healthOf(projection), projection.status, projection.lag]).toEqual(["stalled", "Running", 2]);
  expect(projection.fault).toMatchObject({ message: "third order", event: { stream: "order-1", revision: 2 } });
  expect((await explain(remote, "p"))[0]).toMatchObject({
    code: "v2-handler-threw",
    message: expect.stringContaining("2@order-1"),
  });
  const app = await openConsole(remote);
  await app.sees(/p v2 .*Stalled/);
  await app.press("2").sees(/third order/);
});

test("a stop or update that would hang behind the queue of a handler that has thrown is refused", async () => {
  const { node, remote, place } = await setUp();
  await place("order-1", 300);
  node.handled = 260;
  await expect.poll(async () => (await remote.projections.status("p")).fault).toBeDefined();
  await expect(remote.projections.stop("p")).rejects.toThrow("would hang");
  await expect(remote.projections.update("p", SOURCE)).rejects.toThrow("would hang");
  expect(node.commands).toEqual([]);
});

test("a fault is not reported before the projection has read its event", async () => {
  const { node, place, status } = await setUp();
  await place("order-1", 3);
  node.handled = 2;
  await expect.poll(async () => (await status()).v2.faultSearch).toBe("done");
  expect(await status()).not.toHaveProperty("fault");
  node.handled = 3;
  expect(healthOf(await status())).toBe("stalled");
});

test.for([
  ["admin", 1],
  ["ops", 3],
])("%s steps to the hidden fault, which is step %i from where the replay can start", async ([user, index]) => {
  const { remote } = await setUpHiddenFault(user);
  const stepper = await Stepper.open(remote, { source: SOURCE, name: "p" });
  onTestFinished(() => stepper.close());
  expect(await stepper.restart("fault")).toEqual({ why: "fault" });
  expect(stepper.current).toMatchObject({ index, event: { stream: "order-1", revision: 2 } });
  expect(stepper.warnings.join()).toMatch(user === "ops" ? /from the beginning/ : /^$/);
});

test("a non-admin gets no lag, and is told that a fault may be hidden", async () => {
  const { url, remote, status } = await setUpHiddenFault("ops");
  expect(await status()).toMatchObject({ engine: "v2", lag: null, v2: { faultSearch: "unavailable" } });
  expect((await explain(remote, "p"))[0]).toMatchObject({
    code: "v2-fault-unchecked",
    message: expect.stringContaining("2@order-1"),
  });
  expect((await workspace().run("projection", "status", "p", "--url", url)).stderr).toMatch(/\$admins.*explain p/);
  await expect(remote.projections.partitions("p", { count: 5 })).rejects.toMatchObject({ code: "access-denied" });
});

test("partitions include unsaved ones, and emitted streams exclude those of other writers", async () => {
  const { node, remote, place } = await setUp();
  await place("order-1");
  await node.checkpoint({});
  await place("other-1");
  await node.checkpoint({ "order-1": { n: 1 } }, ["out-b", "out-a"]);
  await place("other-2");
  await place("order-2");
  Object.assign(node, { handled: 2, states: { ...node.states, "order-2": { n: 1 } } });
  const keys = async (page) => (await remote.projections.partitions("p", page)).map(({ partition }) => partition);
  expect(await keys({ count: 5 })).toEqual(["order-1", "order-2"]);
  expect([await keys({ count: 1 }), await keys({ count: 1, after: "order-1" })]).toEqual([["order-1"], ["order-2"]]);
  const emitted = await remote.projections.emitted("p", { count: 5 });
  expect(emitted.map(({ stream }) => stream)).toEqual(["out-a", "out-b"]);
});

test("what V2 would only pretend to do is refused, and never sent", async () => {
  const { node, url, remote } = await setUp("ops");
  const { projections } = remote;
  node.status = "Stopped";
  const config = { ...(await projections.config("p")), emitEnabled: true, trackEmittedStreams: true };
  for (const send of [
    () => projections.reset("p"),
    () => projections.abort("p"),
    () => projections.update("p", SOURCE, { reset: true }),
    () => projections.setConfig("p", config),
    () => projections.delete("p", { state: true }),
    () => projections.delete("p", { emitted: true }),
    () => projections.create("q", SOURCE, { engine: "v2", mode: "OneTime" }),
    () => projections.create("q", SOURCE, { engine: "v2", emit: true, track: true }),
  ])
    await expect(send()).rejects.toMatchObject({ code: "unsupported", message: expect.stringContaining("Engine V2") });
  const here = workspace();
  mkdirSync(join(here.folder, "all"));
  here.write("all/p.js", SOURCE.replace('"order"', '"cart"'));
  expectRefusal(await here.run("projection", "deploy", "all", "--yes", "--url", url), 3, /input changes.*another name/);
  expect(node.commands).toEqual([]);
});

test("explain warns of the state that a deleted projection of that name left", async () => {
  const { node, remote } = await setUp();
  const codes = async () => (await explain(remote, "p")).map(({ code }) => code);
  expect(await codes()).not.toContain("v2-leftover-state");
  await node.record({ deleted: true });
  await node.record();
  expect(await codes()).toContain("v2-leftover-state");
});

/** Builds the remote projections on canned answers, for what `estui serve` cannot report. */
function projectionsOfNode({ version = "26.2.0", timeout = "250" }) {
  const sent = [];
  const answers = {
    "/info/options": [{ name: "ProjectionExecutionTimeout", value: timeout }],
    "/config": {
      checkpointHandledThreshold: 1,
      checkpointUnhandledBytesThreshold: 1,
      pendingEventsThreshold: 1,
      maxWriteBatchLength: 1,
    },
  };
  const api = {
    serverVersion: async () => version,
    requestJson: async ({ path }) => answers[path] ?? { status: "Stopped", lastCheckpoint: "" },
    requestText: async (request) => void sent.push(request),
  };
  const streams = { read: async () => ({ events: [] }), append: async () => {} };
  return { sent, projections: createRemoteProjections(api, streams, streams) };
}

test("V2 is not requested from a server that would ignore the choice", async () => {
  const old = projectionsOfNode({ version: "26.0.3" });
  await expect(old.projections.create("p", SOURCE, { engine: "v2" })).rejects.toThrow("from 26.1");
  const current = projectionsOfNode({ version: "26.1.0-prerelease" });
  await current.projections.create("p", SOURCE, { engine: "v2" });
  expect([old.sent, current.sent[0].parameters.engineversion]).toEqual([[], "2"]);
});

test("the node's own default timeout is shown and left unset, and an explicit 250 is sent", async () => {
  const { sent, projections } = projectionsOfNode({ timeout: "1000" });
  const config = await projections.config("p");
  expect(config.projectionExecutionTimeout).toBe(1000);
  await projections.setConfig("p", config);
  await projections.setConfig("p", { ...config, projectionExecutionTimeout: 250 });
  expect(sent.map(({ body }) => JSON.parse(body).projectionExecutionTimeout)).toEqual([undefined, 250]);
});
