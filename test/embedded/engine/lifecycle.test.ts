import Sqlite from "better-sqlite3";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { textOf } from "../../../src/model/text/text.ts";
import { bodies, event, numbered, openStore, project, readAll, settle, stateOf } from "../../support/store.ts";
import { COUNT, COUNT_AND_EMIT, openStoreWithEvents, readEventTypes } from "./counting.ts";

describe("a restart", () => {
  test("keeps definitions, state and enabled flags, and reports correct progress before anything runs", async () => {
    const first = await openStoreWithEvents(3);
    for (const name of ["on", "off"]) await project(first, name, COUNT);
    await first.projections.stop("off");
    await first.close();
    const idle = await openStore({ path: first.path, runEngine: false });
    await idle.streams.append("in", numbered("A", 1));
    const waiting = await idle.projections.status("on");
    expect(waiting).toMatchObject({ status: "Running", progress: 75, lag: 1, position: "in: 2" });
    expect(healthOf(waiting)).toBe("stalled");
    const second = await openStore({ path: first.path });
    await settle(second);
    expect(await second.projections.status("on")).toMatchObject({ progress: 100, eventsProcessedAfterRestart: 1 });
    expect([await stateOf(second, "on"), await stateOf(second, "off")]).toEqual([{ n: 4 }, { n: 3 }]);
  });

  test("appends nothing if there are no new events, even for a fromAll projection", async () => {
    const first = await openStoreWithEvents(1);
    await project(first, "p", "fromAll().when({ $any(s) { s.seen = true } }).outputState()");
    await first.close();
    const heads = [];
    for (let round = 0; round < 3; round++) {
      const store = await openStore({ path: first.path });
      await settle(store);
      heads.push((await store.info()).events);
      await store.close();
    }
    expect(new Set(heads).size).toBe(1);
  });
});

test("each update and reset increments the version, and a reset sets the epoch", async () => {
  const store = await openStoreWithEvents(1);
  const statuses = [await project(store, "p", COUNT)];
  for (const change of [["update", COUNT], ["reset"], ["update", COUNT, { reset: true }]]) {
    await store.projections[change[0]]("p", ...change.slice(1));
    statuses.push(await store.projections.status("p"));
  }
  expect(statuses.map(({ version, epoch }) => [version, epoch])).toEqual([
    [0, -1],
    [1, -1],
    [2, 2],
    [3, 3],
  ]);
});

test.for([
  ["fromStreams('in', 'b')", "in: -1; b: -1; ", "in: 1; b: -1; "],
  ["fromCategory('c')", "$ce-c: -1", "$ce-c: -1"],
  ["fromAll()", "C:0/P:-1", expect.stringMatching(/^C:(\d+)\/P:\1$/)],
])("the position of %s has the same format as on a server", async ([selector, lastCheckpoint, position]) => {
  const status = await project(await openStoreWithEvents(2), "p", `${selector}.when({ $any() {} })`);
  expect(status).toMatchObject({ lastCheckpoint, position });
});

test("a projection created from the end ignores existing events until it is reset", async () => {
  const store = await openStoreWithEvents(3);
  await project(store, "p", COUNT, { from: "end" });
  await store.streams.append("in", numbered("A", 1));
  await settle(store);
  expect(await stateOf(store, "p")).toEqual({ n: 1 });
  await store.projections.reset("p");
  await settle(store);
  expect(await stateOf(store, "p")).toEqual({ n: 4 });
});

describe("modes", () => {
  test("a one-time projection writes each partition's result and an $Eof event exactly once", async () => {
    const store = await openStoreWithEvents(3);
    const source = "fromStream('in').partitionBy(e => e.body.n % 2).when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
    const status = await project(store, "p", source, { mode: "OneTime" });
    expect(status).toMatchObject({ status: "Completed/Stopped/Writing results", mode: "OneTime", progress: 100 });
    await store.close();
    const reopened = await openStore({ path: store.path });
    await reopened.projections.restartSubsystem();
    await settle(reopened);
    expect(await readEventTypes(reopened, "$projections-p-result")).toEqual(["$>", "$>", "$Eof"]);
    expect(await bodies(reopened, "$projections-p-0-result")).toEqual([{ n: 2 }]);
  });

  test("a transient projection writes no stream, and is deleted some minutes after it ends", async () => {
    const store = await openStoreWithEvents(2);
    const { events } = await store.info();
    await project(store, "p", `${COUNT}.outputState()`, { mode: "Transient" });
    expect([await stateOf(store, "p"), (await store.info()).events]).toEqual([{ n: 2 }, events]);
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 6 * 60_000);
    onTestFinished(() => clock.mockRestore());
    await store.projections.create("other", COUNT);
    await expect(store.projections.status("p")).rejects.toMatchObject({ code: "not-found" });
  });
});

test("a rejected emit keeps the state and output of earlier events, and discards those of its own event", async () => {
  const store = await openStoreWithEvents(5);
  await store.streams.append("taken", [event("Foreign")]);
  const source = `fromStream('in').when({ $init: () => ({ n: 0 }),
    A(s, e) { emit('out', 'B', { n: s.n++ }); if (e.body.n === 3) emit('taken', 'B', {}) } })`;
  await project(store, "p", source, { emit: true });
  expect(await store.projections.status("p")).toMatchObject({
    position: "in: 2",
    fault: { event: { stream: "in", revision: 3 } },
  });
  expect([await stateOf(store, "p"), await bodies(store, "out")]).toEqual([{ n: 3 }, [{ n: 0 }, { n: 1 }, { n: 2 }]]);
});

test("a skip is permanent, applies only to the named faulting event, and is recorded", async () => {
  const store = await openStore();
  for (const [n, stream] of ["a", "b", "a", "b", "a"].entries())
    await store.streams.append(stream, numbered("A", 1, n));
  const source = `fromStreams('a', 'b').when({ $init: () => [],
    A(s, e) { s.push(e.body.n); emit('out', 'B', e.body); if (e.body.n === 1 || e.body.n === 2) throw new Error('bad event') } })`;
  const { fault } = await project(store, "p", source, { emit: true });
  await store.projections.skip("p", fault.event);
  await settle(store);
  await expect(store.projections.skip("p", fault.event)).rejects.toThrow("is now faulted on 1@a");
  await store.projections.skip("p", { stream: "a", revision: 1 });
  await store.projections.abort("p");
  await store.projections.start("p");
  await settle(store);
  expect([await stateOf(store, "p"), await bodies(store, "out")]).toEqual([
    [0, 3, 4],
    [{ n: 0 }, { n: 3 }, { n: 4 }],
  ]);
  expect(await bodies(store, "$projections-p-skipped")).toMatchObject([
    { stream: "b", revision: 0, fault: "bad event" },
    { stream: "a", revision: 1 },
  ]);
  await expect(store.projections.skip("p", fault.event)).rejects.toThrow("has not faulted");
});

test("an emitted event's metadata names its projection and cause, and its stream reports the owner", async () => {
  const store = await openStoreWithEvents(1);
  await project(store, "p", "fromStream('in').when({ A() { emit('out', 'B', {}, { $v: 'forged', own: 1 }) } })", {
    emit: true,
  });
  const [[cause], [effect]] = [await readAll(store, "in"), await readAll(store, "out")];
  expect(JSON.parse(textOf(effect.event.metadata))).toEqual({
    $v: "6:-1:0:4",
    $s: { in: 0 },
    $causedBy: cause.event.id,
    own: 1,
  });
  expect((await store.streams.info("out")).owner).toBe("p");
  expect((await store.streams.list({ count: 9 })).map(({ owner }) => owner)).toEqual([undefined, "p"]);
});

test("partitions are paged by key, whether or not they are checkpointed", async () => {
  const store = await openStoreWithEvents(7);
  const source = "fromStream('in').partitionBy(e => 'k' + e.body.n % 5).when({ A: (s, e) => e.body.n })";
  await project(store, "p", source, { config: { checkpointHandledThreshold: 4 } });
  const page = (options) =>
    store.projections.partitions("p", options).then((all) => all.map((one) => `${one.partition}=${one.state}`));
  expect(await page({ count: 3, filter: "K1" })).toEqual(["k1=6"]);
  expect(await page({ count: 3 })).toEqual(["k0=5", "k1=6", "k2=2"]);
  expect(await page({ count: 3, after: "k2" })).toEqual(["k3=3", "k4=4"]);
  expect(await page({ count: 2, after: "k2", backwards: true })).toEqual(["k1=6", "k0=5"]);
});

test("a running projection receives every event, even one that $maxCount hides immediately", async () => {
  const store = await openStore();
  await store.streams.setMetadata("in", '{"$maxCount":1}');
  await project(store, "p", COUNT);
  await store.streams.append("in", numbered("A", 5));
  await settle(store);
  expect(await stateOf(store, "p")).toEqual({ n: 5 });
});

test("old checkpoints of a large state are not kept", async () => {
  const store = await openStoreWithEvents(6);
  await project(store, "p", "fromStream('in').when({ A: (s, e) => 'x'.repeat(9000) + e.body.n })", {
    config: { checkpointHandledThreshold: 1 },
  });
  await store.projections.stop("p");
  const checkpoints = (await readAll(store, "$all")).filter((read) => read.event.type === "$ProjectionCheckpoint");
  expect(checkpoints.map((read) => read.event.data.length > 0)).toEqual([false, false, false, false, true, true]);
});

test("a projection stalls with a reason while writes fail, then continues without losing or repeating events", async () => {
  const store = await openStoreWithEvents(2);
  await project(store, "p", COUNT_AND_EMIT, { emit: true });
  const connection = new Sqlite(store.path);
  onTestFinished(() => connection.close());
  connection.exec(
    "CREATE TRIGGER broken BEFORE INSERT ON events WHEN new.type = 'B' BEGIN SELECT RAISE(ROLLBACK, 'no room'); END",
  );
  await store.streams.append("in", numbered("A", 2));
  // Each retry clears the failure for a moment, so the health has to come from the same status as the reason.
  await expect
    .poll(() => store.projections.status("p").then((status) => ({ ...status, health: healthOf(status) })))
    .toMatchObject({ stateReason: expect.stringContaining("no room"), unattended: true, health: "stalled" });
  connection.exec("DROP TRIGGER broken");
  await expect.poll(() => bodies(store, "out")).toEqual([0, 1, 2, 3].map((n) => ({ n })));
});
