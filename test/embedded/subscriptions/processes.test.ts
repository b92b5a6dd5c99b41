import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { textOf } from "../../../src/model/text/text.ts";
import { freezeProcess, startEngine } from "../../support/engine-process.ts";
import { upTo } from "../../support/follow.ts";
import { damageIn } from "../../support/maintenance.ts";
import { rejectWrites } from "../../support/reject-writes.ts";
import { event, numbered, openStore, readAll, stateOf } from "../../support/store.ts";
import { connect, consume, JOBS, label, openWithJobs, PARKED } from "./consuming.ts";

const DROPPED = { code: "consumer-dropped" };
const NO_ENGINE = { runEngine: false };
const statusOf = (store) => store.subscriptions.status(JOBS);
const consumerLocksOf = ({ path }) => readdirSync(dirname(path)).filter((name) => name.includes("-lock-"));

/** Starts `estui subscription consume`, which runs the groups unless another process does. */
function startConsumer(path, ...flags) {
  const command = ["bin/estui.js", "subscription", "consume", "jobs", "g", "--json", "--db", path, ...flags];
  const child = spawn(process.execPath, command, { stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(child, "close");
  const lines = createInterface({ input: child.stdout });
  const kill = async () => {
    child.kill("SIGKILL");
    await closed;
  };
  onTestFinished(kill);
  return {
    pid: child.pid,
    kill,
    /** Kills the process once it has printed `count` events, and returns the revision of each that it printed. */
    async killAfter(count) {
      const revisions = [];
      for await (const line of lines) {
        if (line.endsWith("}") && revisions.push(JSON.parse(line).revision) === count) child.kill("SIGKILL");
      }
      await closed;
      return revisions;
    },
  };
}

/** Answers everything that is left in a process of its own, and returns the revisions. */
async function drain(path, action) {
  const store = await openStore({ path });
  const { lag } = await statusOf(store);
  const taken = await (await connect(store, JOBS, { bufferSize: 500 })).take(lag, action);
  await store.close();
  return taken.map(({ event }) => event.revision);
}

const distinct = (numbers) => [...new Set(numbers)].sort((a, b) => a - b);

describe("kill -9", () => {
  const COUNT = 6_000;
  const KILL_POINTS = [1, 137, 411];

  test("loses no event while a group parks, and no parked message while they are replayed", async () => {
    const store = await openWithJobs(COUNT, { checkPointUpperBound: 7 }, NO_ENGINE);
    for (const count of KILL_POINTS) await startConsumer(store.path, "--reply", "park").killAfter(count);
    expect((await statusOf(store)).lag).toSatisfy((lag) => lag > 0 && lag < COUNT);
    await drain(store.path, "park");
    const parked = (await readAll(store, PARKED)).map(({ event }) => Number.parseInt(textOf(event.data), 10));
    expect(distinct(parked)).toEqual(upTo(COUNT));

    await store.subscriptions.replayParked(JOBS);
    await startConsumer(store.path, "--reply", "park").killAfter(KILL_POINTS[2]);
    const cutOff = await statusOf(store);
    expect(cutOff.parked).toBeGreaterThan(0);
    expect(cutOff.parked + cutOff.lag).toBe(parked.length);

    await store.subscriptions.replayParked(JOBS);
    const handled = await startConsumer(store.path).killAfter(KILL_POINTS[1]);
    expect(distinct([...handled, ...(await drain(store.path, "ack"))])).toEqual(upTo(COUNT));
    expect(await statusOf(store)).toMatchObject({ parked: 0, lag: 0 });
    expect(await damageIn(store.path)).toEqual([]);
  });

  test("of a consumer's process has its messages retried long before they time out, and leaves no file", async () => {
    const host = await openWithJobs(0, { messageTimeout: 600_000, maxSubscriberCount: 1 });
    const other = startConsumer(host.path);
    await expect.poll(async () => (await statusOf(host)).consumers).toHaveLength(1);
    await freezeProcess(other, host.path);
    await host.streams.append("jobs", numbered("Job", 2));
    expect(await statusOf(host)).toMatchObject({ inFlight: 2 });
    await other.kill();
    await expect.poll(() => statusOf(host)).toMatchObject({ consumers: [], retryBuffer: 2 });
    expect(await consume(host, 2)).toEqual(["0@jobs retry 1", "1@jobs retry 1"]);
    expect(consumerLocksOf(host)).toEqual([]);
  });

  test("of the lock holder drops the consumers of other processes, which then cannot connect", async () => {
    const store = await openWithJobs(1, {}, NO_ENGINE);
    const engine = startEngine(store.path);
    await expect.poll(() => statusOf(store)).toMatchObject({ status: "Live" });
    const consumer = await connect(store);
    await consumer.take(1);
    await engine.kill();
    await expect(consumer.receive()).rejects.toMatchObject(DROPPED);
    expect(await statusOf(store)).toMatchObject({ status: "NotReady", consumers: [], lag: 1 });
    await expect(connect(store)).rejects.toMatchObject({
      code: "unavailable",
      message: expect.stringMatching(/No process runs the groups/),
    });
    expect(consumerLocksOf(store)).toEqual([]);
  });
});

describe("a consumer that is not in the lock holder", () => {
  test("gets whole events, is seen by a read-only process, and has its replies applied when it leaves", async () => {
    const host = await openWithJobs(0, { maxSubscriberCount: 1 });
    const other = await openStore({ path: host.path });
    const observer = await openStore({ path: host.path, access: "read-only" });
    await other.streams.append("jobs", [{ type: "Bytes", isJson: false, data: Uint8Array.of(0, 255) }, event("Job")]);
    const consumer = await connect(other, JOBS, { name: "mailer" });
    await expect(connect(other)).rejects.toMatchObject({ code: "too-many-consumers" });
    const taken = await consumer.take(2);
    expect(taken).toEqual((await readAll(host, "jobs")).map((read) => ({ ...read, retryCount: 0 })));
    const consumers = [{ name: "mailer", inFlight: 2, availableSlots: 8 }];
    await expect.poll(() => statusOf(observer)).toMatchObject({ status: "Live", lag: 2, sent: 2, consumers });
    await consumer.reply("ack", [taken[0]]);
    await consumer.disconnect();
    expect(await statusOf(observer)).toMatchObject({ lag: 1, retryBuffer: 1, consumers: [] });
  });

  test.each([
    ["an update", ({ subscriptions }) => subscriptions.update(JOBS, DEFAULT_SUBSCRIPTION_CONFIG)],
    ["a delete", ({ subscriptions }) => subscriptions.delete(JOBS)],
    ["a restart", ({ subscriptions }) => subscriptions.restartSubsystem()],
    ["a suspend of its own process", (store) => store.suspend()],
  ])("is dropped by %s", async (_, act) => {
    const host = await openWithJobs(0, { startFrom: "end" });
    const other = await openStore({ path: host.path, ...NO_ENGINE });
    const dropped = expect((await connect(other)).receive()).rejects.toMatchObject(DROPPED);
    await act(other);
    await dropped;
    expect((await host.subscriptions.list()).flatMap(({ consumers }) => consumers)).toEqual([]);
  });

  test("goes on after its last reply when the holder closes and its own process takes over", async () => {
    const host = await openWithJobs(2);
    const other = await openStore({ path: host.path });
    const consumer = await connect(other);
    await consumer.reply("ack", (await consumer.take(2)).slice(0, 1));
    await expect.poll(() => statusOf(host)).toMatchObject({ lag: 1 });
    await host.close();
    await expect(consumer.receive()).rejects.toMatchObject(DROPPED);
    expect(await consume(other, 1)).toEqual(["1@jobs"]);
  });
});

test("a holder that has been replaced commits neither a park nor a checkpoint", async () => {
  const first = await openWithJobs(2, { checkPointUpperBound: 1 });
  const consumer = await connect(first);
  const taken = await consumer.take(2);
  rmSync(`${first.path}-lock`);
  await consumer.reply("park", taken);
  await expect(consumer.receive()).rejects.toMatchObject(DROPPED);
  expect(await statusOf(first)).toMatchObject({ parked: 0, lag: 2 });
  expect(await consume(first, 2)).toEqual(["0@jobs", "1@jobs"]);
});

test("parks that fail are reported, and written once writes succeed", async () => {
  const store = await openWithJobs(2, { checkPointUpperBound: 1 });
  const allowWrites = rejectWrites(store.path, "INSERT ON events");
  await consume(store, 2, "park");
  expect(await statusOf(store)).toMatchObject({ parked: 0, lag: 2, failure: expect.stringMatching(/rejected/) });
  expect((await store.info()).failures).toEqual([expect.stringContaining('save the progress of the group "g"')]);
  allowWrites();
  await expect.poll(() => statusOf(store)).toMatchObject({ parked: 2, lag: 0, checkpoint: 1 });
  expect((await store.info()).failures).toBeUndefined();
});

test.each(["None", "System"])(
  "with runProjections %s groups run, and the lock goes to a process that runs projections too",
  async (runProjections) => {
    const groupsOnly = await openWithJobs(2, {}, { runProjections });
    const observer = await openStore({ path: groupsOnly.path, ...NO_ENGINE });
    await observer.projections.create(
      "count",
      "fromStream('jobs').when({ $init: () => ({ n: 0 }), Job(s) { s.n++ } })",
    );
    const consumer = await connect(groupsOnly, JOBS, { bufferSize: 1 });
    expect((await consumer.take(1, "ack")).map(label)).toEqual(["0@jobs"]);
    expect([(await groupsOnly.info()).engine, (await observer.info()).engine]).toEqual(["none", "none"]);
    expect(await stateOf(observer, "count")).toBeUndefined();

    const full = await openStore({ path: groupsOnly.path });
    await expect.poll(() => stateOf(full, "count")).toEqual({ n: 2 });
    await expect(consumer.receive()).rejects.toMatchObject(DROPPED);
    expect(await consume(groupsOnly, 1)).toEqual(["1@jobs"]);
  },
);
