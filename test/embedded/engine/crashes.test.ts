import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { freeze, startEngine } from "../../support/engine-process.ts";
import { descendantsOf, sandboxesOf, stillRunning } from "../../support/process-table.ts";
import { bodies, event, numbered, openStore, project, stateOf } from "../../support/store.ts";

const SOURCE = `fromStream('in').partitionBy(e => 'k' + e.body.n % 37).when({
  $init: () => ({ sum: 0 }),
  A(s, e) { s.sum += e.body.n; emit('out', 'First', { n: e.body.n }); emit('out', 'Second', { sum: s.sum }) },
}).outputState()`;

/** Small and odd, so that kills fall between a cause's events, inside checkpoints and between them. */
const CONFIG = {
  maxWriteBatchLength: 31,
  maxAllowedWritesInFlight: 1,
  checkpointHandledThreshold: 211,
  pendingEventsThreshold: 100,
};
const ROUNDS = 12;
const EVENTS_A_ROUND = 400;

async function idleStoreWith(source, config = {}) {
  const store = await openStore({ runEngine: false });
  await project(store, "p", source, { emit: true, config });
  return store;
}

const emitted = (store) =>
  store.streams.info("out").then(
    ({ events }) => events,
    () => 0,
  );
const health = async (store) => healthOf(await store.projections.status("p"));

/** Adds work, and lets `crash` strike each time the output has reached a seeded place in it. */
async function crashRepeatedly(store, crash) {
  const places = fc.sample(fc.integer({ min: 1, max: EVENTS_A_ROUND }), { seed: 4, numRuns: ROUNDS });
  let interrupted = 0;
  for (const [round, place] of places.entries()) {
    await store.streams.append("in", numbered("A", EVENTS_A_ROUND, round * EVENTS_A_ROUND));
    await expect.poll(() => emitted(store), { interval: 1 }).toBeGreaterThanOrEqual(2 * round * EVENTS_A_ROUND + place);
    await crash();
    if ((await emitted(store)) < 2 * (round + 1) * EVENTS_A_ROUND) interrupted += 1;
  }
  expect(interrupted, "crashes that came before the work was done").toBeGreaterThan(0);
}

async function expectPlainFold(store, count) {
  await expect.poll(() => emitted(store)).toBeGreaterThanOrEqual(2 * count);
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

test("an engine that is killed again and again emits each event once, in order", async () => {
  const store = await idleStoreWith(SOURCE, CONFIG);
  let engine = startEngine(store.path);
  await crashRepeatedly(store, async () => {
    await engine.kill();
    engine = startEngine(store.path);
  });
  await expectPlainFold(store, ROUNDS * EVENTS_A_ROUND);
});

test("so does one whose sandbox is killed again and again", async () => {
  const store = await idleStoreWith(SOURCE, CONFIG);
  const engine = startEngine(store.path);
  await crashRepeatedly(store, async () => {
    for (const { pid } of sandboxesOf(engine.pid)) process.kill(pid, "SIGKILL");
  });
  await store.streams.append("in", numbered("A", 1, ROUNDS * EVENTS_A_ROUND));
  await expectPlainFold(store, ROUNDS * EVENTS_A_ROUND + 1);
  expect((await store.projections.log("p")).filter(({ text }) => text.includes("sandbox process ended"))).not.toEqual(
    [],
  );
});

test("of two processes one runs projections, and the other takes over when it dies", async () => {
  const store = await idleStoreWith(SOURCE, CONFIG);
  const engines = [startEngine(store.path), startEngine(store.path)];
  await store.streams.append("in", numbered("A", 100));
  await expectPlainFold(store, 100);
  const leaders = engines.filter(({ pid }) => sandboxesOf(pid).length > 0);
  expect(leaders).toHaveLength(1);
  await leaders[0].kill();
  await store.streams.append("in", numbered("A", 100, 100));
  await expectPlainFold(store, 200);
});

test("a sandbox has no environment, and does not outlive its parent even while it spins", async () => {
  const store = await idleStoreWith("fromStream('in').when({ A() { for (;;); } })", {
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

test("a sandbox that gets no processor for longer than the timeout faults nothing", async () => {
  const waitForTheClock =
    "fromStream('in').when({ A(s) { const end = Date.now() + 150; while (Date.now() < end); s.n = (s.n ?? 0) + 1 } })";
  const store = await idleStoreWith(waitForTheClock);
  await store.streams.append("in", numbered("A", 12));
  const engine = startEngine(store.path);
  // The pauses are the load under test: one within the sandbox's patience, and one past it.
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

test("a full disk gives a clear error, and loses nothing that was acknowledged", async () => {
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

test("a locked file can be read, fails a write with a clear error, and works again when it is free", async () => {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 1));
  const intruder = new Sqlite(store.path).exec("BEGIN IMMEDIATE");
  onTestFinished(() => intruder.close());
  const refused = store.streams.append("in", [event("Lost")]);
  expect(await bodies(store, "in")).toEqual([{ n: 0 }]);
  await expect(refused).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("locked by another program"),
  });
  const waiting = store.streams.append("in", numbered("A", 1, 1));
  intruder.exec("ROLLBACK");
  await waiting;
  expect(await bodies(store, "in")).toEqual([{ n: 0 }, { n: 1 }]);
});

test("a command to an engine that has been frozen is withdrawn with a clear error", async () => {
  const store = await idleStoreWith(SOURCE);
  const engine = startEngine(store.path);
  await store.streams.append("in", numbered("A", 1));
  await expectPlainFold(store, 1);
  await freeze(engine, store.path);
  await expect(store.projections.stop("p")).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("does not answer"),
  });
  process.kill(engine.pid, "SIGCONT");
  await store.streams.append("in", numbered("A", 1, 1));
  await expectPlainFold(store, 2);
});
