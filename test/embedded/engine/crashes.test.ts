import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { freezeProcess, startEngine } from "../../support/engine-process.ts";
import { descendantsOf, sandboxesOf, stillRunning } from "../../support/process-table.ts";
import { bodies, event, numbered, openStore, project, stateOf } from "../../support/store.ts";

const SOURCE = `fromStream('in').partitionBy(e => 'k' + e.body.n % 37).when({
  $init: () => ({ sum: 0 }),
  A(s, e) { s.sum += e.body.n; emit('out', 'First', { n: e.body.n }); emit('out', 'Second', { sum: s.sum }) },
}).outputState()`;

/** Small, odd limits, so that kills land between the outputs of one event, during checkpoints and between them. */
const CONFIG = {
  maxWriteBatchLength: 31,
  maxAllowedWritesInFlight: 1,
  checkpointHandledThreshold: 211,
  pendingEventsThreshold: 100,
};
const EVENTS_PER_ROUND = 400;
/** For each round, how many of its events must have been emitted before the crash. */
const CRASH_POINTS = fc.sample(fc.integer({ min: 1, max: EVENTS_PER_ROUND }), { seed: 4, numRuns: 12 });
const MAX_ROUNDS = 40;

async function openIdleStoreWithProjection(source, config = {}) {
  const store = await openStore({ runEngine: false });
  await project(store, "p", source, { emit: true, config });
  return store;
}

const countEmitted = (store) =>
  store.streams.info("out").then(
    ({ events }) => events,
    () => 0,
  );
const health = async (store) => healthOf(await store.projections.status("p"));

/**
 * In each round, appends events and calls `crash` once the output reaches that round's crash point. On a loaded machine
 * the engine can finish a round before the crash, so extra rounds are run until a crash has interrupted it. Returns the
 * number of events appended.
 */
async function crashRepeatedly(store, crashPoints, crash) {
  let round = 0;
  let interrupted = 0;
  for (; round < crashPoints.length || (interrupted === 0 && round < MAX_ROUNDS); round++) {
    const crashPoint = crashPoints[round] ?? 1;
    await store.streams.append("in", numbered("A", EVENTS_PER_ROUND, round * EVENTS_PER_ROUND));
    await expect
      .poll(() => countEmitted(store), { interval: 1 })
      .toBeGreaterThanOrEqual(2 * round * EVENTS_PER_ROUND + crashPoint);
    await crash();
    if ((await countEmitted(store)) < 2 * (round + 1) * EVENTS_PER_ROUND) interrupted += 1;
  }
  expect(interrupted, "crashes that came before the work was done").toBeGreaterThan(0);
  return round * EVENTS_PER_ROUND;
}

/** Asserts that the output and state are what folding the first `count` events exactly once would produce. */
async function expectExactlyOnceOutput(store, count) {
  await expect.poll(() => countEmitted(store)).toBeGreaterThanOrEqual(2 * count);
  await expect.poll(() => health(store)).toBe("caught-up");
  const sums = new Map();
  const out = [];
  for (let n = 0; n < count; n++) {
    const key = `k${n % 37}`;
    sums.set(key, (sums.get(key) ?? 0) + n);
    out.push({ n }, { sum: sums.get(key) });
  }
  expect(await bodies(store, "out")).toEqual(out);
  expect(await bodies(store, "$projections-p-result")).toEqual(out.filter((body) => "sum" in body));
  const partitions = await store.projections.partitions("p", { count: 99 });
  expect(new Map(partitions.map(({ partition, state }) => [partition, JSON.parse(state).sum]))).toEqual(sums);
}

// Each kill costs a process start, so the crash points are spread over several tests.
test.for([0, 4, 8])(
  "emits each event once and in order when the engine is killed repeatedly (from crash point %i)",
  async (first) => {
    const store = await openIdleStoreWithProjection(SOURCE, CONFIG);
    let engine = startEngine(store.path);
    const count = await crashRepeatedly(store, CRASH_POINTS.slice(first, first + 4), async () => {
      await engine.kill();
      engine = startEngine(store.path);
    });
    await expectExactlyOnceOutput(store, count);
  },
);

test("emits each event once and in order when the sandbox is killed repeatedly", async () => {
  const store = await openIdleStoreWithProjection(SOURCE, CONFIG);
  const engine = startEngine(store.path);
  const count = await crashRepeatedly(store, CRASH_POINTS, async () => {
    for (const { pid } of sandboxesOf(engine.pid)) process.kill(pid, "SIGKILL");
  });
  await store.streams.append("in", numbered("A", 1, count));
  await expectExactlyOnceOutput(store, count + 1);
  expect((await store.projections.log("p")).filter(({ text }) => text.includes("sandbox process ended"))).not.toEqual(
    [],
  );
});

test("only one of two processes runs projections, and the other takes over when it dies", async () => {
  const store = await openIdleStoreWithProjection(SOURCE, CONFIG);
  const engines = [startEngine(store.path), startEngine(store.path)];
  await store.streams.append("in", numbered("A", 100));
  await expectExactlyOnceOutput(store, 100);
  const lockHolders = engines.filter(({ pid }) => sandboxesOf(pid).length > 0);
  expect(lockHolders).toHaveLength(1);
  await lockHolders[0].kill();
  await store.streams.append("in", numbered("A", 100, 100));
  await expectExactlyOnceOutput(store, 200);
});

test("a sandbox gets no environment variables, and dies with its parent even in an endless loop", async () => {
  const store = await openIdleStoreWithProjection("fromStream('in').when({ A() { for (;;); } })", {
    projectionExecutionTimeout: 3_600_000,
  });
  await store.streams.append("in", [event("A")]);
  const engine = startEngine(store.path);
  await expect.poll(() => store.projections.status("p")).toMatchObject({ bufferedEvents: 1 });
  await expect.poll(() => sandboxesOf(engine.pid)[0]?.state).toMatch(/^R/);
  const environment = `/proc/${sandboxesOf(engine.pid)[0].pid}/environ`;
  if (existsSync(environment)) expect(readFileSync(environment, "utf8")).not.toContain("SECRET");
  const pids = descendantsOf(engine.pid).map(({ pid }) => pid);
  await engine.kill();
  await expect.poll(() => stillRunning(pids)).toEqual([]);
});

test("a projection does not fault when its sandbox gets no CPU time for longer than the timeout", async () => {
  const busyWaitingSource =
    "fromStream('in').when({ A(s) { const end = Date.now() + 150; while (Date.now() < end); s.n = (s.n ?? 0) + 1 } })";
  const store = await openIdleStoreWithProjection(busyWaitingSource);
  await store.streams.append("in", numbered("A", 12));
  const engine = startEngine(store.path);
  // The pauses simulate a loaded machine. One is within the sandbox's wall-clock limit, and the other exceeds it.
  for (const [handled, pauseMs] of [
    [1, 400],
    [4, 1500],
  ]) {
    await expect.poll(async () => (await stateOf(store, "p"))?.n ?? 0).toBeGreaterThanOrEqual(handled);
    const [{ pid }] = sandboxesOf(engine.pid);
    process.kill(pid, "SIGSTOP");
    await sleep(pauseMs);
    process.kill(pid, "SIGCONT");
  }
  await expect.poll(() => health(store)).toBe("caught-up");
  expect(await stateOf(store, "p")).toEqual({ n: 12 });
});

test("a full disk causes a clear error, and loses nothing that was acknowledged", async () => {
  const store = await openStore({ runEngine: false });
  await store.streams.append("in", numbered("A", 2));
  await store.close();
  const append = ["bin/estui.js", "append", "in", "Big", "-", "--db", store.path];
  const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 1000; exec "$@"', "sh", process.execPath, ...append], {
    input: JSON.stringify("x".repeat(4_000_000)),
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([6, expect.stringMatching(/^error: .*store\.db .*disk.*\n$/)]);
  expect(await bodies(await openStore({ path: store.path }), "in")).toEqual([{ n: 0 }, { n: 1 }]);
});

test("a store that another program has locked can be read, rejects writes with a clear error, and recovers", async () => {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 1));
  const lockingConnection = new Sqlite(store.path).exec("BEGIN IMMEDIATE");
  onTestFinished(() => lockingConnection.close());
  const rejected = store.streams.append("in", [event("Lost")]);
  expect(await bodies(store, "in")).toEqual([{ n: 0 }]);
  await expect(rejected).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("locked by another program"),
  });
  const waiting = store.streams.append("in", numbered("A", 1, 1));
  lockingConnection.exec("ROLLBACK");
  await waiting;
  expect(await bodies(store, "in")).toEqual([{ n: 0 }, { n: 1 }]);
});

test("a command sent to a frozen engine is withdrawn with a clear error", async () => {
  const store = await openIdleStoreWithProjection(SOURCE);
  const engine = startEngine(store.path);
  await store.streams.append("in", numbered("A", 1));
  await expectExactlyOnceOutput(store, 1);
  await freezeProcess(engine, store.path);
  await expect(store.projections.stop("p")).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("does not answer"),
  });
  process.kill(engine.pid, "SIGCONT");
  await store.streams.append("in", numbered("A", 1, 1));
  await expectExactlyOnceOutput(store, 2);
});
