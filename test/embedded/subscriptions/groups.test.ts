import { describe, expect, test } from "vitest";
import { openThreaded } from "../../../src/embedded/thread/threaded-backend.ts";
import { configBody } from "../../../src/model/subscriptions/config-event.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { bytesOf, textOf } from "../../../src/model/text/text.ts";
import { bodies, event, numbered, openStore, readAll } from "../../support/store.ts";
import { CHECKPOINT, connect, consume, JOBS, label, openWithJobs, PARKED } from "./consuming.ts";

const CONFIG_STREAM = "$persistentSubscriptionConfig";
const ALL_GROUP = { stream: "$all", group: "g" };
const jobs = (...revisions) => revisions.map((revision) => `${revision}@jobs`);
const parkedMetadata = async (store) => JSON.parse(await store.streams.metadata(PARKED));

function configEvent(...groups) {
  const definitions = groups.map(({ config, ...id }) => ({
    ...id,
    config: { ...DEFAULT_SUBSCRIPTION_CONFIG, ...config },
  }));
  return { type: "$PersistentConfig", isJson: true, data: bytesOf(configBody({ groups: definitions })) };
}

describe("starting", () => {
  test("a group at the end gets what was appended while no engine ran, also after an update and a restart", async () => {
    const writer = await openStore({ runEngine: false });
    await writer.streams.append("jobs", numbered("Job", 2));
    await writer.subscriptions.create(JOBS);
    await writer.streams.append("jobs", numbered("Job", 2));
    await writer.subscriptions.update(JOBS, { ...DEFAULT_SUBSCRIPTION_CONFIG, maxRetryCount: 1 });
    await writer.subscriptions.restartSubsystem();
    const status = await writer.subscriptions.status(JOBS);
    expect(status).toMatchObject({ status: "NotReady", lag: 2, config: { startFrom: "end" } });
    expect(status.checkpoint).toBeUndefined();
    expect(await consume(await openStore({ path: writer.path }), 2)).toEqual(jobs(2, 3));
  });

  test("an update to the end starts at the end as it is then", async () => {
    const store = await openWithJobs(3);
    await store.subscriptions.update(JOBS, DEFAULT_SUBSCRIPTION_CONFIG);
    await store.streams.append("jobs", numbered("Job", 1));
    expect(await consume(store, 1)).toEqual(jobs(3));
  });

  test("a group that someone else wrote to the config stream starts at the end as it was when first listed", async () => {
    const writer = await openStore({ runEngine: false });
    await writer.streams.append("jobs", numbered("Job", 1));
    await writer.streams.append(CONFIG_STREAM, [configEvent(JOBS)]);
    await writer.streams.append("jobs", numbered("Job", 1));
    await writer.streams.append(CONFIG_STREAM, [configEvent(JOBS, ALL_GROUP)]);
    const store = await openStore({ path: writer.path });
    const consumer = await connect(store);
    expect((await consumer.take(1)).map(label)).toEqual(jobs(1));
    await writer.streams.append(CONFIG_STREAM, [configEvent(ALL_GROUP)]);
    await expect(consumer.receive()).rejects.toMatchObject({ code: "consumer-dropped" });
  });

  test("an unreadable config event loses no group", async () => {
    const store = await openWithJobs(1);
    await store.streams.append(CONFIG_STREAM, [event("Junk"), event("$PersistentConfig", "junk"), event("Junk")]);
    await store.subscriptions.create(ALL_GROUP);
    expect((await store.subscriptions.list()).map(({ stream }) => stream)).toEqual(["jobs", "$all"]);
  });

  test("a checkpoint that someone else writes takes effect", async () => {
    const store = await openWithJobs(4);
    await store.streams.append(CHECKPOINT, [event("$SubscriptionCheckpoint", "2")]);
    expect(await consume(store, 1)).toEqual(jobs(3));
  });

  test.each([
    ["a comma in a prefix", ALL_GROUP, {}, { on: "stream", prefixes: ["a,b"] }, /comma/],
    ["a filter on a stream", JOBS, {}, { on: "type", prefixes: ["a"] }, /Only a group on \$all/],
    ["a broken expression", ALL_GROUP, {}, { on: "type", regex: "(" }, /not valid/],
    ["a batch as large as the buffer", JOBS, { readBatchSize: 500 }, undefined, /readBatchSize/],
    ["no name", { stream: "jobs", group: "" }, {}, undefined, /needs a name/],
  ])("%s is rejected, and nothing is written", async (_, id, config, filter, message) => {
    const store = await openStore();
    const { events } = await store.info();
    await expect(store.subscriptions.create(id, config, filter)).rejects.toThrow(message);
    expect(await store.info()).toMatchObject({ events });
  });
});

describe("sources", () => {
  test("truncated events are neither counted nor delivered, and a deleted stream goes on when it is written again", async () => {
    const store = await openStore();
    await store.streams.append("jobs", numbered("Job", 5));
    await store.streams.setMetadata("jobs", '{"$tb":3}');
    await store.subscriptions.create(JOBS, { startFrom: "start" });
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ lag: 2 });
    expect(await consume(store, 2)).toEqual(jobs(3, 4));
    await store.streams.delete("jobs");
    await store.streams.append("jobs", numbered("Job", 1));
    expect(await consume(store, 1)).toEqual(jobs(5));
  });

  test("a live group gets the events that $maxCount hides at once", async () => {
    const store = await openWithJobs(0);
    await store.streams.setMetadata("jobs", '{"$maxCount":1}');
    await store.streams.append("jobs", numbered("Job", 3));
    expect(await consume(store, 3)).toEqual(jobs(0, 1, 2));
  });

  test("a group on a tombstoned stream delivers what it holds, and then drops consumers with the cause", async () => {
    const store = await openWithJobs(1);
    await store.streams.delete("jobs", { hard: true });
    const consumer = await connect(store);
    expect((await consumer.take(1, "ack")).map(label)).toEqual(jobs(0));
    const { failure } = await store.subscriptions.status(JOBS);
    expect(failure).toMatch(/"jobs"/);
    await expect(consumer.receive()).rejects.toMatchObject({
      code: "consumer-dropped",
      message: expect.stringContaining(failure),
    });
  });

  test("a dead link is delivered, is parked with its own body, and is dropped by a replay", async () => {
    const store = await openStore();
    await store.streams.append("jobs", [{ type: "$>", isJson: false, data: bytesOf("7@gone") }]);
    await store.subscriptions.create(JOBS, { startFrom: "start", resolveLinkTos: true });
    expect(await consume(store, 1, "park")).toEqual(["dead"]);
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 1 });
    expect(textOf((await readAll(store, PARKED))[0].event.data)).toBe("7@gone");
    await store.subscriptions.replayParked(JOBS);
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 0, lag: 0, retryBuffer: 0 });
  });

  test("an unresolved link of an index is parked and replayed as that link", async () => {
    const store = await openStore();
    const group = { stream: "$ce-order", group: "g" };
    await store.subscriptions.create(group);
    await store.streams.append("order-1", numbered("Placed", 1));
    expect(await consume(store, 1, "park", group)).toEqual(["0@$ce-order"]);
    await store.subscriptions.replayParked(group);
    expect(await consume(store, 1, "ack", group)).toEqual(["0@$ce-order"]);
  });

  test("a group on $all neither gets nor counts its own checkpoints and parked messages", async () => {
    const store = await openStore();
    await store.subscriptions.create(ALL_GROUP, { checkPointUpperBound: 1 });
    await store.streams.append("jobs", numbered("Job", 2));
    const consumer = await connect(store, ALL_GROUP);
    const taken = await consumer.take(3, "park");
    expect(taken.map(label)).toEqual(["0@$persistentSubscriptionConfig", ...jobs(0, 1)]);
    await expect.poll(() => store.subscriptions.status(ALL_GROUP)).toMatchObject({ lag: 0, parked: 3 });
    await store.close();
    const reader = await openStore({ path: store.path, access: "read-only" });
    expect(await reader.subscriptions.status(ALL_GROUP)).toMatchObject({ lag: 0, parked: 3 });
  });

  test("lag is counted under a filter, and is unknown when too much is unread", async () => {
    const store = await openStore({ runEngine: false });
    await store.subscriptions.create(ALL_GROUP, {}, { on: "type", regex: "^Pa" });
    await store.streams.append("a", [event("Paid"), event("Placed"), event("Packed")]);
    expect(await store.subscriptions.status(ALL_GROUP)).toMatchObject({ lag: 2, filter: { regex: "^Pa" } });
    await store.streams.append("a", numbered("Other", 20_000));
    expect(await store.subscriptions.status(ALL_GROUP)).toMatchObject({ lag: null });
    const host = await openStore({ path: store.path });
    expect(await consume(host, 2, "ack", ALL_GROUP)).toEqual(["0@a", "2@a"]);
    await expect.poll(async () => (await host.subscriptions.status(ALL_GROUP)).checkpoint).toBeGreaterThan(19_000);
  });

  test("a filter that backtracks stops its own group only", async () => {
    const store = await openWithJobs(1);
    await store.subscriptions.create(ALL_GROUP, {}, { on: "type", regex: "^(a+)+$" });
    await store.streams.append("x", [event(`${"a".repeat(60)}b`)]);
    expect((await store.subscriptions.status(ALL_GROUP)).failure).toMatch(/takes too long/);
    expect(await consume(store, 1)).toEqual(jobs(0));
  });

  test("a large event arrives whole, also as a retry after its stream was deleted", async () => {
    const store = await openWithJobs(0);
    const large = event("Job", "x".repeat(100_000), { note: "kept" });
    await store.streams.append("jobs", [large]);
    const [stored] = await readAll(store, "jobs");
    const consumer = await connect(store);
    await store.streams.delete("jobs");
    expect(await consumer.take(1, "retry")).toEqual([{ ...stored, retryCount: 0 }]);
    expect(await consumer.take(1)).toEqual([{ ...stored, retryCount: 1 }]);
  });

  test.each([
    ["Pinned", (n) => [`order-${n % 4}`, undefined], ({ event }) => event.stream],
    [
      "PinnedByCorrelation",
      (n) => [`order-${n}`, { $correlationId: `c${n % 4}` }],
      ({ event }) => textOf(event.metadata),
    ],
  ])("%s keeps related events with one consumer", async (consumerStrategyName, placeOf, keyOf) => {
    const store = await openStore();
    const group = { stream: "$ce-order", group: "g" };
    await store.subscriptions.create(group, { consumerStrategyName, resolveLinkTos: true });
    const consumers = [await connect(store, group), await connect(store, group)];
    for (const n of [0, 1, 2, 3, 7, 6, 5, 4])
      await store.streams.append(placeOf(n)[0], [event("E", {}, placeOf(n)[1])]);
    const [first, second] = await Promise.all(consumers.map(async (one) => new Set((await one.take(4)).map(keyOf))));
    expect([first.size, second.size, new Set([...first, ...second]).size]).toEqual([2, 2, 4]);
  });
});

describe("parked messages", () => {
  async function openWithParked(count) {
    const store = await openWithJobs(count);
    await consume(store, count, "park");
    return store;
  }

  test("marked messages are replayed or discarded, and the metadata is a server's again once the gaps close", async () => {
    const store = await openWithParked(6);
    await store.subscriptions.replayParked(JOBS, { only: [4, 1, 99] });
    await store.subscriptions.discardParked(JOBS, { only: [1, 2] });
    expect(await parkedMetadata(store)).toMatchObject({
      $tb: 0,
      replaying: [
        [1, 1],
        [4, 4],
      ],
      removed: [[2, 2]],
    });
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 3, lag: 2 });
    expect(await consume(store, 2)).toEqual(jobs(1, 4));
    await store.subscriptions.discardParked(JOBS, { before: 4 });
    const admins = { $r: "$admins", $w: "$admins", $d: "$admins", $mr: "$admins", $mw: "$admins" };
    expect(await parkedMetadata(store)).toEqual({ $tb: 5, $acl: admins });
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 1, lag: 0 });
  });

  test("a replayed message that fails again is parked once, under a new number", async () => {
    const store = await openWithParked(2);
    await store.subscriptions.replayParked(JOBS, { before: 1 });
    await consume(store, 1, "park");
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 2, lag: 0 });
    expect((await readAll(store, PARKED)).map(({ event }) => [event.revision, textOf(event.data)])).toEqual([
      [1, "1@jobs"],
      [2, "0@jobs"],
    ]);
  });

  test("large metadata that has been replaced takes no room", async () => {
    const store = await openWithParked(2_000);
    await store.subscriptions.discardParked(JOBS, { only: Array.from({ length: 1_000 }, (_, n) => 2 * n + 1) });
    await store.subscriptions.discardParked(JOBS, { before: 1 });
    const versions = (await readAll(store, "$all")).filter(({ event }) => event.stream === `$$${PARKED}`);
    expect(versions.map(({ event }) => event.data.length > 0)).toEqual([false, true]);
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 999 });
  });

  test("a replay needs no engine, and survives an update", async () => {
    const store = await openWithParked(2);
    await store.close();
    await (await openStore({ path: store.path, runEngine: false })).subscriptions.replayParked(JOBS);
    const host = await openStore({ path: store.path });
    await host.subscriptions.update(JOBS, DEFAULT_SUBSCRIPTION_CONFIG);
    expect(await consume(host, 2)).toEqual(jobs(0, 1));
  });

  test.each([{ before: -1 }, { before: 0.5 }, { only: [Number.NaN] }])(
    "the selection %j is rejected",
    async (selection) => {
      const store = await openWithParked(1);
      await expect(store.subscriptions.discardParked(JOBS, selection)).rejects.toMatchObject({ code: "invalid" });
    },
  );

  test("a park that cannot be written holds the checkpoint back, and the group says why", async () => {
    const store = await openWithJobs(3, { checkPointUpperBound: 1 });
    await store.streams.delete(PARKED, { hard: true });
    const consumer = await connect(store);
    const [first, ...rest] = await consumer.take(3);
    await consumer.reply("park", [first]);
    await consumer.reply("ack", rest);
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ lag: 1, failure: expect.stringContaining(PARKED) });
    await store.close();
    expect(await consume(await openStore({ path: store.path }), 3)).toEqual(jobs(0, 1, 2));
  });

  test("a group that is deleted and created again has no checkpoint and no parked messages", async () => {
    const store = await openWithJobs(2, { checkPointUpperBound: 1 });
    await consume(store, 2, "park");
    await expect.poll(() => store.subscriptions.status(JOBS)).toMatchObject({ checkpoint: 1 });
    await store.subscriptions.replayParked(JOBS, { only: [1] });
    await store.subscriptions.delete(JOBS);
    await store.subscriptions.create(JOBS, { startFrom: "start" });
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 0, lag: 2 });
    expect(await consume(store, 2, "park")).toEqual(jobs(0, 1));
    expect(await store.subscriptions.status(JOBS)).toMatchObject({ parked: 2, lag: 0 });
  });
});

describe("stopping", () => {
  test("closing the store writes a checkpoint, though a restart does not", async () => {
    const store = await openWithJobs(4);
    await consume(store, 2, "ack", JOBS, { bufferSize: 1 });
    await store.subscriptions.restartSubsystem();
    expect(await consume(store, 2, "ack", JOBS, { bufferSize: 1 })).toEqual(jobs(0, 1));
    const waiting = await connect(store);
    await waiting.take(2);
    const receiving = waiting.receive();
    await store.close();
    expect(await receiving).toEqual([]);
    const reopened = await openStore({ path: store.path });
    expect(await bodies(reopened, CHECKPOINT)).toEqual(["1"]);
    expect(await consume(reopened, 2)).toEqual(jobs(2, 3));
  });

  test("on the store's thread, a consumer is dropped by a suspend and goes on after the resume", async () => {
    const { path } = await openWithJobs(2, {}, { runEngine: false });
    const store = await openThreaded({ path, access: "existing", runEngine: true });
    try {
      const consumer = await connect(store);
      await consumer.reply("ack", (await consumer.take(2)).slice(0, 1));
      const dropped = expect(consumer.receive()).rejects.toMatchObject({ code: "consumer-dropped" });
      await store.suspend();
      await dropped;
      await store.resume();
      expect(await consume(store, 1)).toEqual(jobs(1));
    } finally {
      await store.close();
    }
  });
});

test("a consumer's mistakes are rejected, and it stays connected", async () => {
  const store = await openWithJobs(0);
  await expect(connect(store, JOBS, { bufferSize: 0 })).rejects.toThrow(/bufferSize/);
  const consumer = await connect(store);
  const receiving = consumer.receive();
  await expect(consumer.receive()).rejects.toThrow(/one receive at a time/);
  await expect(consumer.reply("stop", [])).rejects.toThrow(/action/);
  await store.streams.append("jobs", numbered("Job", 1));
  expect((await receiving).map(label)).toEqual(jobs(0));
});
