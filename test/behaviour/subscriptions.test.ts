// Runs the same tests of persistent subscriptions against every backend, which must behave alike.

import { randomUUID } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { openThreaded } from "../../src/embedded/thread/threaded-backend.ts";
import { recordOf } from "../../src/model/streams/events.ts";
import { parseCheckpointBody } from "../../src/model/subscriptions/config-event.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../src/model/subscriptions/subscription-config.ts";
import { checkpointStreamOf, parkedStreamOf } from "../../src/model/subscriptions/subscription-id.ts";
import { textOf } from "../../src/model/text/text.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { event, numbered, openStore, readAll, temporaryFolder } from "../support/store.ts";

const BACKENDS = {
  embedded: () => openStore(),
  async threaded() {
    const backend = await openThreaded({ path: `${temporaryFolder()}/store.db`, access: "create", runEngine: true });
    onTestFinished(() => backend.close());
    return backend;
  },
  remote: async () => attach(process.env.ESTUI_TEST_URL || (await serveStore()).url),
};

const codeOf = (call) =>
  call.then(
    () => "done",
    ({ code }) => code,
  );
const revisionsOf = (deliveries) => deliveries.map((delivery) => delivery.event.revision);
const idsOf = (deliveries) => deliveries.map((delivery) => recordOf(delivery).id);

describe.for(Object.keys(BACKENDS))("%s", (kind) => {
  /** Each test gets a unique `stream`, so that the suite can run on a server that is in use. */
  async function openBackend() {
    const backend = await BACKENDS[kind]();
    const { streams, subscriptions } = backend;
    const stream = `t${randomUUID().slice(0, 8)}`;
    const id = { stream, group: "workers" };
    async function create(config = {}, groupId = id, filter = undefined) {
      await subscriptions.create(groupId, { startFrom: "start", ...config }, filter);
      onTestFinished(() => subscriptions.delete(groupId).catch(() => {}));
    }
    async function connect(options = {}, groupId = id) {
      const consumerId = await subscriptions.connect(groupId, { bufferSize: 10, ...options });
      const received = [];
      return {
        async take(count) {
          while (received.length < count) received.push(...(await subscriptions.receive(consumerId)));
          return received.splice(0, count);
        },
        receive: () => subscriptions.receive(consumerId),
        reply: (action, deliveries, reason = undefined) =>
          subscriptions.reply(consumerId, { action, ids: idsOf(deliveries), reason }),
        disconnect: () => subscriptions.disconnect(consumerId),
        consumerId,
      };
    }
    const waitForStatus = (expected, groupId = id) =>
      expect.poll(() => subscriptions.status(groupId)).toMatchObject(expected);
    async function park(count) {
      await streams.append(stream, numbered("A", count));
      await create();
      const consumer = await connect();
      await consumer.reply("park", await consumer.take(count), "no good ✗");
      await waitForStatus({ parked: count, lag: 0 });
      return consumer;
    }
    return { backend, streams, subscriptions, stream, id, create, connect, waitForStatus, park };
  }

  test("creates, lists, updates and deletes a group, and keeps every setting", async () => {
    const { subscriptions, stream, id, create } = await openBackend();
    expect(await subscriptions.list(stream)).toEqual([]);
    await create({ startFrom: "end" });
    expect((await subscriptions.status(id)).config).toEqual(DEFAULT_SUBSCRIPTION_CONFIG);
    const config = {
      startFrom: 7,
      resolveLinkTos: true,
      consumerStrategyName: "Pinned",
      messageTimeout: 1_001,
      maxRetryCount: 2,
      checkPointAfter: 0,
      checkPointLowerBound: 3,
      checkPointUpperBound: 4,
      maxSubscriberCount: 5,
      liveBufferSize: 60,
      historyBufferSize: 70,
      readBatchSize: 8,
      extraStatistics: true,
    };
    for (const consumerStrategyName of ["Pinned", "DispatchToSingle", "PinnedByCorrelation"]) {
      await subscriptions.update(id, { ...config, consumerStrategyName });
      expect(await subscriptions.list(stream)).toMatchObject([
        { ...id, config: { ...config, consumerStrategyName }, consumers: [], parked: 0 },
      ]);
    }
    expect(await subscriptions.list()).toContainEqual(expect.objectContaining(id));
    await subscriptions.delete(id);
    expect(await subscriptions.list(stream)).toEqual([]);
  });

  test("rejects bad calls with the matching error codes, and changes nothing", async () => {
    const { subscriptions, stream, id, create } = await openBackend();
    const callsOn = (target) => [
      subscriptions.status(target),
      subscriptions.update(target, DEFAULT_SUBSCRIPTION_CONFIG),
      subscriptions.delete(target),
      subscriptions.replayParked(target),
      subscriptions.replayParked(target, { before: 0 }),
      subscriptions.discardParked(target),
      subscriptions.connect(target, { bufferSize: 1 }),
    ];
    const first = { stream, group: "a::b" };
    const sameKey = { stream: `${stream}::a`, group: "b" };
    await create({}, first);
    for (const target of [id, sameKey])
      expect(await Promise.all(callsOn(target).map(codeOf))).toEqual(Array(7).fill("not-found"));
    for (const target of [first, sameKey]) expect(await codeOf(subscriptions.create(target))).toBe("name-taken");
    const onAll = { stream: "$all", group: stream };
    const invalidCalls = [
      subscriptions.create({ stream, group: "" }),
      subscriptions.create({ stream: "", group: "g" }),
      subscriptions.create(id, { readBatchSize: 500 }),
      subscriptions.create(id, { liveBufferSize: 0 }),
      subscriptions.create(id, { consumerStrategyName: "Fastest" }),
      subscriptions.create(id, {}, { on: "type", prefixes: ["A"] }),
      subscriptions.create(onAll, {}, { on: "type", regex: "(" }),
      subscriptions.create(onAll, {}, { on: "type", prefixes: ["a,b"] }),
      subscriptions.create(onAll, {}, { on: "type", prefixes: [] }),
      subscriptions.update(first, { ...DEFAULT_SUBSCRIPTION_CONFIG, maxRetryCount: -1 }),
      subscriptions.replayParked(first, { before: -1 }),
      subscriptions.connect(first, { bufferSize: 0 }),
    ];
    expect(await Promise.all(invalidCalls.map(codeOf))).toEqual(invalidCalls.map(() => "invalid"));
    expect(await subscriptions.list(stream)).toMatchObject([{ ...first, config: { startFrom: "start" } }]);
  });

  test("treats unusual names as text", async () => {
    const { streams, subscriptions, stream, create, connect, waitForStatus } = await openBackend();
    for (const name of ["a/b", "..", "%2F %", "x::y?#", "日本😀"]) {
      const id = { stream: `${stream}-${name}`, group: name };
      expect(await codeOf(subscriptions.status(id))).toBe("not-found");
      await create({}, id);
      expect(await codeOf(subscriptions.create(id))).toBe("name-taken");
      await subscriptions.update(id, { ...DEFAULT_SUBSCRIPTION_CONFIG, startFrom: "start", maxRetryCount: 1 });
      await streams.append(id.stream, [event("A")]);
      const consumer = await connect({ name }, id);
      await consumer.reply("park", await consumer.take(1));
      await waitForStatus({ ...id, parked: 1, config: { maxRetryCount: 1 } }, id);
      await subscriptions.replayParked(id);
      expect(await consumer.take(1)).toMatchObject([{ event: { stream: id.stream } }]);
      await subscriptions.delete(id);
      expect(await codeOf(consumer.receive())).toBe("consumer-dropped");
    }
  });

  test("fills a consumer's buffer and no more, and reports lag, consumers and the checkpoint", async () => {
    const { backend, streams, stream, id, create, connect, waitForStatus } = await openBackend();
    await streams.append(stream, numbered("A", 7));
    await create({ startFrom: 2, checkPointLowerBound: 1, checkPointUpperBound: 1 });
    await waitForStatus({ lag: 5, inFlight: 0 });
    const consumer = await connect({ bufferSize: 3, name: "mailer 1" });
    const first = await consumer.take(3);
    expect(first).toMatchObject(
      (await readAll(backend, stream)).slice(2, 5).map((read) => ({ ...read, retryCount: 0 })),
    );
    await waitForStatus({ lag: 5, sent: 3, consumers: [{ name: "mailer 1", inFlight: 3, availableSlots: 0 }] });
    await consumer.reply("ack", first);
    const rest = await consumer.take(2);
    await waitForStatus({ lag: 2, inFlight: 2, checkpoint: 4 });
    const lastCheckpoint = async () =>
      (await streams.read(checkpointStreamOf(id), { backwards: true, count: 1 })).events;
    await expect.poll(async () => parseCheckpointBody(textOf((await lastCheckpoint())[0].event.data))).toBe(4);
    await consumer.reply("skip", rest);
    await waitForStatus({ lag: 0, inFlight: 0, parked: 0 });
  });

  test("reports the lag of a group that is further behind than its buffers reach", async () => {
    const { streams, stream, create, waitForStatus } = await openBackend();
    await streams.append(stream, numbered("A", 90));
    const small = { historyBufferSize: 10, liveBufferSize: 10, readBatchSize: 5 };
    const onAll = { stream: "$all", group: stream };
    const { position } = await streams.append(`${stream}-x`, [event(stream)]);
    await create(small);
    await create({ ...small, startFrom: position }, onAll, { on: "type", prefixes: [stream] });
    await streams.append(stream, [...numbered(stream, 40), event("Other")]);
    await waitForStatus({ lag: 131 });
    await waitForStatus({ lag: 41 }, onAll);
  });

  test("delivers only the matching events of $all, and keeps the filter through an update", async () => {
    const { streams, subscriptions, stream, create, connect } = await openBackend();
    const id = { stream: "$all", group: stream };
    const filter = { on: "stream", regex: `^${stream}-[ab]$` };
    await create({ startFrom: "end" }, id, filter);
    await subscriptions.update(id, { ...DEFAULT_SUBSCRIPTION_CONFIG, maxRetryCount: 3 });
    const consumer = await connect({}, id);
    const positions = [];
    for (const suffix of "acb") positions.push((await streams.append(`${stream}-${suffix}`, [event("A")])).position);
    expect((await consumer.take(2)).map((delivery) => delivery.event.position)).toEqual([positions[0], positions[2]]);
    expect((await subscriptions.list("$all")).find(({ group }) => group === stream)).toMatchObject({ filter, lag: 2 });
  });

  test("resolves links, and takes a reply by the id of the link", async () => {
    const { streams, stream, create, connect, waitForStatus } = await openBackend();
    await streams.append(`${stream}-target`, [event("A")]);
    await streams.append(stream, [{ type: "$>", isJson: false, data: Buffer.from(`0@${stream}-target`) }]);
    await create({ resolveLinkTos: true });
    const consumer = await connect();
    const deliveries = await consumer.take(1);
    expect(deliveries).toMatchObject([{ event: { stream: `${stream}-target` }, link: { stream } }]);
    await consumer.reply("ack", deliveries);
    await waitForStatus({ lag: 0, sent: 1 });
  });

  test("retries with a rising count, and parks after the last retry", async () => {
    const { streams, subscriptions, stream, create, connect, waitForStatus } = await openBackend();
    await streams.append(stream, [event("A")]);
    await create({ maxRetryCount: 2 });
    const consumer = await connect();
    await subscriptions.reply(consumer.consumerId, { action: "ack", ids: ["not an id", randomUUID()] });
    for (const retryCount of [0, 1, 2]) {
      const deliveries = await consumer.take(1);
      expect(deliveries).toMatchObject([{ retryCount }]);
      await consumer.reply("retry", deliveries);
    }
    await waitForStatus({ parked: 1, lag: 0, sent: 3 });
  });

  test("replays and discards the oldest parked messages, whose numbers never change", async () => {
    const { backend, subscriptions, id, waitForStatus, park } = await openBackend();
    const consumer = await park(6);
    const parked = await readAll(backend, parkedStreamOf(id), { resolveLinks: true });
    expect(JSON.parse(textOf(parked[0].link.metadata)).reason).toContain("no good ✗");
    await subscriptions.replayParked(id, { before: 0 });
    await subscriptions.discardParked(id, { before: 2 });
    await subscriptions.replayParked(id, { before: 1 });
    expect(await subscriptions.status(id)).toMatchObject({ parked: 4, sent: 6 });
    await subscriptions.replayParked(id, { before: 4 });
    const replayed = await consumer.take(2);
    expect(replayed).toMatchObject(parked.slice(2, 4).map(({ event }) => ({ event: { id: event.id }, retryCount: 0 })));
    expect(replayed.map(({ link }) => link.revision)).toEqual([2, 3]);
    await waitForStatus({ parked: 2, lag: 2 });
    await consumer.reply("ack", replayed);
    await subscriptions.discardParked(id);
    await waitForStatus({ parked: 0, lag: 0, sent: 8 });
  });

  test("counts parked messages after a reload without a checkpoint, and brings back no discarded one", async () => {
    const { streams, subscriptions, stream, id, connect, waitForStatus, park } = await openBackend();
    await park(5);
    await subscriptions.discardParked(id, { before: 3 });
    await subscriptions.update(id, DEFAULT_SUBSCRIPTION_CONFIG);
    expect(await subscriptions.list(stream)).toMatchObject([{ parked: 2 }]);
    await subscriptions.discardParked(id, { before: 1 });
    const consumer = await connect();
    await streams.append(stream, [event("A")]);
    const deliveries = await consumer.take(1);
    await consumer.reply("park", deliveries);
    await waitForStatus({ parked: 3 });
  });

  test("passes on the last replies before a disconnect, and retries the unanswered messages", async () => {
    const { streams, subscriptions, stream, id, create, connect } = await openBackend();
    await streams.append(stream, numbered("A", 400));
    await create({ maxSubscriberCount: 1 });
    const first = await connect({ bufferSize: 400 });
    expect(await codeOf(connect())).toBe("too-many-consumers");
    const deliveries = await first.take(400);
    const waiting = first.receive();
    await Promise.all([...deliveries.slice(1).map((delivery) => first.reply("ack", [delivery])), first.disconnect()]);
    expect([await waiting, await first.receive()]).toEqual([[], []]);
    expect(await subscriptions.status(id)).toMatchObject({ lag: 1, consumers: [] });
    const retried = await (await connect()).take(1);
    expect([revisionsOf(retried), retried[0].retryCount]).toEqual([[0], 1]);
  });

  test("drops its consumers at an update and at a delete", async () => {
    const { subscriptions, id, create, connect } = await openBackend();
    await create();
    const commands = [() => subscriptions.update(id, DEFAULT_SUBSCRIPTION_CONFIG), () => subscriptions.delete(id)];
    for (const command of commands) {
      const consumer = await connect();
      const outcome = codeOf(consumer.receive());
      await command();
      expect(await outcome).toBe("consumer-dropped");
      await consumer.disconnect();
    }
  });

  test("ends a waiting receive when the backend is closed", async () => {
    const { backend, id, create, connect } = await openBackend();
    await create();
    const waiting = (await connect()).receive();
    await backend.close();
    expect(await waiting).toEqual([]);
    if (kind === "remote" && process.env.ESTUI_TEST_URL) await (await BACKENDS.remote()).subscriptions.delete(id);
  });
});
