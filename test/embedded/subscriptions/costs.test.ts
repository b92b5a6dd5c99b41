import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { Dispatcher, MAX_BUFFER_SIZE } from "../../../src/embedded/subscriptions/dispatch/dispatcher.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { subscriptionHealthOf } from "../../../src/model/subscriptions/subscription-status.ts";
import { bytesOf } from "../../../src/model/text/text.ts";
import { numbered, openStore } from "../../support/store.ts";
import { connect, consume, JOBS, openWithJobs, PARKED } from "./consuming.ts";

const MIB = 1024 * 1024;
const HUGE = 2 ** 31 - 1;

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

/** Returns a function that gives the growth of the live memory since this call, in MiB. */
async function watchMemory() {
  const measure = async () => {
    collectGarbage();
    // The memory of buffers is given back after the collection.
    await new Promise(setImmediate);
    collectGarbage();
    const { heapUsed, external } = process.memoryUsage();
    return (heapUsed + external) / MIB;
  };
  const before = await measure();
  return async () => (await measure()) - before;
}

test("a consumer that never receives holds a capped number of messages, and holds up no other group", async () => {
  const store = await openWithJobs(25_000, { historyBufferSize: HUGE, messageTimeout: 0, maxRetryCount: HUGE });
  const growth = await watchMemory();
  await connect(store, JOBS, { bufferSize: HUGE });
  await expect
    .poll(async () => (await store.subscriptions.status(JOBS)).timeouts)
    .toBeGreaterThanOrEqual(MAX_BUFFER_SIZE);
  const capped = { inFlight: MAX_BUFFER_SIZE, readBuffer: MAX_BUFFER_SIZE, lag: 25_000, status: "Behind" };
  await expect.poll(() => store.subscriptions.status(JOBS)).toMatchObject(capped);
  expect(await growth()).toBeLessThan(40);
  const other = { stream: "jobs", group: "other" };
  await store.subscriptions.create(other, { startFrom: 24_999 });
  expect(await consume(store, 1, "ack", other)).toEqual(["24999@jobs"]);
});

test("large events are not kept in memory while they wait or are in flight", async () => {
  const store = await openWithJobs(0);
  const large = { type: "Job", isJson: false, data: new Uint8Array(MIB) };
  const growth = await watchMemory();
  const consumer = await connect(store, JOBS, { bufferSize: HUGE });
  await store.streams.append("jobs", Array(40).fill(large));
  await expect.poll(() => store.subscriptions.status(JOBS)).toMatchObject({ inFlight: 40 });
  expect(await growth()).toBeLessThan(10);
  expect((await consumer.receive()).length).toBe(4);
});

test("one stuck message costs no memory for the million that are answered after it", async () => {
  const checkpoints = [];
  const outputs = { deliver() {}, checkpoint: (cursor) => checkpoints.push(cursor) };
  const dispatcher = new Dispatcher(DEFAULT_SUBSCRIPTION_CONFIG, -1, outputs, 0);
  const consumer = dispatcher.connect({ bufferSize: 2 });
  const growth = await watchMemory();
  for (let cursor = 0; cursor <= 1_000_000; cursor++) {
    dispatcher.add({ id: cursor === 0 ? "stuck" : "answered", bucket: 0 }, cursor);
    dispatcher.dispatch(0);
    consumer.outbox.clear();
    dispatcher.reply(consumer, { action: "ack", ids: ["answered"] }, 0);
  }
  expect(await growth()).toBeLessThan(5);
  dispatcher.reply(consumer, { action: "ack", ids: ["stuck"] }, 0);
  dispatcher.dispatch(0);
  expect(checkpoints).toEqual([1_000_000]);
});

test("100,000 parked messages are replayed a buffer at a time", async () => {
  const store = await openWithJobs(1, { startFrom: "end" });
  await store.streams.append(PARKED, Array(100_000).fill({ type: "$>", isJson: false, data: bytesOf("0@jobs") }));
  const growth = await watchMemory();
  await store.subscriptions.replayParked(JOBS);
  expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 0, lag: 100_000, retryBuffer: 500 });
  const consumer = await connect(store, JOBS, { bufferSize: 500 });
  let answered = 0;
  while (answered < 100_000) answered += (await consumer.take(1, "ack")).length;
  expect(await growth()).toBeLessThan(10);
  expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 0, lag: 0, sent: 100_000 });
  expect(JSON.parse(await store.streams.metadata(PARKED)).$tb).toBe(100_000);
});

test("a consumer that retries without pause lets the rest of the process run", async () => {
  const store = await openWithJobs(1, { maxRetryCount: HUGE });
  const consumer = await connect(store);
  let isAppended = false;
  void store.streams.append("other", numbered("Job", 1)).then(() => {
    isAppended = true;
  });
  for (let retries = 0; !isAppended && retries < 10_000; retries++) await consumer.take(1, "retry");
  expect(isAppended).toBe(true);
});

test("idle and stalled groups write nothing, even with consumers in another process", async () => {
  const eager = { checkPointAfter: 1, checkPointLowerBound: 0, checkPointUpperBound: 0 };
  const host = await openWithJobs(1, eager);
  const everything = { stream: "$all", group: "g" };
  await host.subscriptions.create(everything, eager);
  const other = await openStore({ path: host.path, runEngine: false });
  const idleConsumer = await connect(other, everything);
  // Its only message is the config event that created the group.
  await idleConsumer.take(1, "ack");
  void idleConsumer.receive();
  await (await connect(other)).take(1);
  await expect
    .poll(() => other.subscriptions.list())
    .toMatchObject(Array(2).fill({ sent: 1, sentSinceMeasurement: 0, sentPerSecond: 0 }));

  const connection = new Sqlite(host.path, { readonly: true });
  onTestFinished(() => connection.close());
  const version = connection.pragma("data_version", { simple: true });
  // A group of another store stalls after three seconds, so several ticks have passed by then.
  const clock = await openWithJobs(1);
  await connect(clock);
  await expect.poll(() => clock.subscriptions.status(JOBS)).toMatchObject({ isStalled: true });
  expect(subscriptionHealthOf(await other.subscriptions.status(JOBS))).toBe("stalled");
  expect(subscriptionHealthOf(await other.subscriptions.status(everything))).toBe("caught-up");
  expect(connection.pragma("data_version", { simple: true })).toBe(version);
});
