import { setImmediate as nextTurn } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { bodies, configure, event, numbered, openStore, project, settle, stateOf } from "../../support/store.ts";

const COUNT = "fromStream('in').when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
const ECHO = "fromStream('in').when({ A(s, e) { emit('out', 'B', e.body) } })";

async function openStoreWithEvents(events) {
  const store = await openStore();
  await store.streams.append("in", events);
  return store;
}

/**
 * Runs a projection until it has caught up, and returns its status at every turn of the event loop. `onStatus` is
 * called with each status, starting before the sandbox can have responded.
 */
async function recordStatuses(store, source, config, onStatus = () => {}) {
  await store.projections.create("p", source, { stopped: true, emit: true });
  await configure(store, "p", config);
  await store.projections.start("p");
  const statuses = [];
  onStatus(await store.projections.status("p"));
  do {
    await nextTurn();
    statuses.push(await store.projections.status("p"));
    onStatus(statuses.at(-1));
  } while (healthOf(statuses.at(-1)) === "catching-up");
  return statuses;
}

const maxOf = (statuses, key) => Math.max(...statuses.map((status) => status[key]));
const countCheckpoints = (store) =>
  store.streams.info("$projections-p-checkpoint").then(
    ({ revision }) => revision + 1,
    () => 0,
  );

test("emit faults until emitEnabled is set", async () => {
  const store = await openStoreWithEvents(numbered("A", 1));
  expect((await project(store, "p", ECHO)).stateReason).toContain("'emit' is not allowed");
  await configure(store, "p", { emitEnabled: true });
  await store.projections.start("p");
  await settle(store);
  expect(await bodies(store, "out")).toEqual([{ n: 0 }]);
});

test.for([true, false])(
  "trackEmittedStreams %s decides whether a delete removes emitted streams",
  async (trackEmittedStreams) => {
    const store = await openStoreWithEvents(numbered("A", 2));
    await project(store, "p", ECHO, { emit: true, config: { trackEmittedStreams } });
    expect(await store.projections.emitted("p", { count: 9 })).toMatchObject([
      { stream: "out", events: 2, tracked: trackEmittedStreams },
    ]);
    await store.projections.stop("p");
    await store.projections.delete("p", { emitted: true });
    expect((await store.streams.list({ count: 9 })).map(({ stream }) => stream)).toEqual(
      trackEmittedStreams ? ["in"] : ["in", "out"],
    );
  },
);

test.for([
  [2, 2],
  [0, 10],
])("maxAllowedWritesInFlight %i lets %i batches be in flight", async ([maxAllowedWritesInFlight, batches]) => {
  const store = await openStoreWithEvents([event("A")]);
  const burst = "fromStream('in').when({ A() { for (let n = 0; n < 100; n++) emit('out', 'B', { n }) } })";
  const statuses = await recordStatuses(store, burst, { maxAllowedWritesInFlight, maxWriteBatchLength: 10 });
  expect(maxOf(statuses, "writesInProgress")).toBe(batches);
  expect(maxOf(statuses, "writePendingEventsBeforeCheckpoint")).toBe(100 - 10 * batches);
  expect(await bodies(store, "out")).toEqual([...Array(100).keys()].map((n) => ({ n })));
});

test("maxWriteBatchLength limits the events in each commit", async () => {
  const store = await openStoreWithEvents([event("A")]);
  const sizes = [];
  const collectBatchSizes = async () => {
    for await (const { events } of store.streams.subscribe("out", {}, new AbortController().signal)) {
      if (events.length > 0 && sizes.push(events.length) && events.at(-1).event.revision === 19) return;
    }
  };
  const burst = "fromStream('in').when({ A() { for (let n = 0; n < 20; n++) emit('out', 'B', { n }) } })";
  await Promise.all([
    collectBatchSizes(),
    recordStatuses(store, burst, { maxWriteBatchLength: 7, maxAllowedWritesInFlight: 1 }),
  ]);
  expect(sizes).toEqual([7, 7, 6]);
});

test("a checkpoint waits behind earlier emits, and later emits wait behind it", async () => {
  const store = await openStoreWithEvents(numbered("A", 2));
  const burst = "fromStream('in').when({ A() { for (let n = 0; n < 300; n++) emit('out', 'B', { n }) } })";
  const config = { maxWriteBatchLength: 1, maxAllowedWritesInFlight: 1, checkpointHandledThreshold: 1 };
  // Hold the write lock until the second event is folded. Otherwise a slow sandbox would let the queue empty first.
  const connection = new Sqlite(store.path, { timeout: 20_000 });
  onTestFinished(() => connection.close());
  const statuses = await recordStatuses(store, burst, config, ({ eventsProcessedAfterRestart }) => {
    const shouldLock = eventsProcessedAfterRestart < 2;
    if (shouldLock !== connection.inTransaction) connection.exec(shouldLock ? "BEGIN IMMEDIATE" : "ROLLBACK");
  });
  expect(new Set(statuses.map((status) => status.checkpointStatus))).toEqual(new Set(["", "Requested", "Writing"]));
  expect(maxOf(statuses, "writePendingEventsAfterCheckpoint")).toBeGreaterThan(0);
});

test("checkpointHandledThreshold sets the number of handled events between checkpoints", async () => {
  const store = await openStoreWithEvents(numbered("A", 25));
  await project(store, "p", COUNT, { config: { checkpointHandledThreshold: 10 } });
  await expect
    .poll(() => store.projections.status("p"))
    .toMatchObject({ position: "in: 24", lastCheckpoint: "in: 19" });
  expect(await bodies(store, "$projections-p-checkpoint")).toEqual([10, 20].map((n) => [{ n }, { n }]));
});

test("checkpointUnhandledBytesThreshold sets the unhandled bytes between checkpoints", async () => {
  const hundredBytes = event("Other", "x".repeat(98));
  const store = await openStoreWithEvents(Array(25).fill(hundredBytes));
  await project(store, "p", COUNT, { config: { checkpointUnhandledBytesThreshold: 1000 } });
  await expect
    .poll(() => store.projections.status("p"))
    .toMatchObject({ position: "in: 24", lastCheckpoint: "in: 19" });
});

test("checkpointAfterMs delays a checkpoint until that time has passed", async () => {
  const store = await openStoreWithEvents(numbered("A", 25));
  await project(store, "p", COUNT, { config: { checkpointHandledThreshold: 1, checkpointAfterMs: 3_600_000 } });
  expect([await stateOf(store, "p"), await countCheckpoints(store)]).toEqual([{ n: 25 }, 0]);
  await store.projections.stop("p");
  await configure(store, "p", { checkpointAfterMs: 30 });
  await store.projections.start("p");
  await expect
    .poll(() => store.streams.append("in", [event("A")]).then(() => countCheckpoints(store)))
    .toBeGreaterThan(1);
});

test("pendingEventsThreshold pauses reading, which resumes at half the threshold", async () => {
  const store = await openStoreWithEvents(numbered("A", 400));
  const statuses = await recordStatuses(store, COUNT, { pendingEventsThreshold: 40, checkpointHandledThreshold: 7 });
  const paused = statuses.filter(({ status }) => status === "Running/Paused").map((status) => status.bufferedEvents);
  expect(maxOf(statuses, "bufferedEvents")).toBe(40);
  expect(Math.min(...paused)).toBeGreaterThan(20);
  expect(Math.min(...paused)).toBeLessThan(30);
  expect(await stateOf(store, "p")).toEqual({ n: 400 });
});

test("projectionExecutionTimeout faults a slow handler, which succeeds once the limit is raised", async () => {
  const store = await openStoreWithEvents([event("A")]);
  const slow =
    "fromStream('in').when({ A(s) { let x = 0; for (let n = 0; n < 5e7; n++) x = (x + n) % 1001; s.done = x >= 0 } })";
  const status = await project(store, "p", slow, { config: { projectionExecutionTimeout: 5 } });
  expect(status.stateReason).toMatch(/longer than the 5 ms .* at event 0@in A/);
  expect(await stateOf(store, "p")).toBeUndefined();
  await configure(store, "p", { projectionExecutionTimeout: 60_000 });
  await store.projections.start("p");
  await settle(store);
  expect(await stateOf(store, "p")).toEqual({ done: true });
  expect((await store.projections.status("p")).coreProcessingTime).toBeGreaterThan(5);
});

test("rejects a config change while the projection runs, and an invalid value", async () => {
  const store = await openStore();
  await project(store, "p", COUNT);
  await expect(configure(store, "p", { emitEnabled: true })).rejects.toMatchObject({ code: "wrong-state" });
  await store.projections.stop("p");
  await expect(configure(store, "p", { checkpointHandledThreshold: 0 })).rejects.toThrow(
    "checkpointHandledThreshold must be",
  );
});
