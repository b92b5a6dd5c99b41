import { once } from "node:events";
import { connect as connectHttp2 } from "node:http2";
import { promisify } from "node:util";
import { PersistentSubscriptionsClient } from "@eventstore/db-client/generated/persistent_grpc_pb.js";
import { CreateReq, ReadReq, ReplayParkedReq } from "@eventstore/db-client/generated/persistent_pb.js";
import { Empty } from "@eventstore/db-client/generated/shared_pb.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { streamIdentifier } from "../../../src/wire/scalars.ts";
import { createRequest, withSubscriptionId } from "../../../src/wire/subscription-settings.ts";
import { createStub } from "../../support/clients.ts";
import { connect, serveStore } from "../../support/server.ts";
import { event, numbered } from "../../support/store.ts";

const SERVICE_PATH = "/event_store.client.persistent_subscriptions.PersistentSubscriptions";
const JOBS = { stream: "jobs", group: "g" };

/** Serves a store that has the group `JOBS` on the given events. */
async function serveJobs(events, config = {}) {
  const served = await serveStore();
  const { store, port } = served;
  await store.streams.append("jobs", events);
  await store.subscriptions.create(JOBS, { startFrom: "start", ...config });
  const stub = createStub(PersistentSubscriptionsClient, port);
  return { ...served, stub, status: () => store.subscriptions.status(JOBS) };
}

const readRequest = (bufferSize) =>
  new ReadReq().setOptions(withSubscriptionId(new ReadReq.Options(), JOBS).setBufferSize(bufferSize));

/** Uses plain HTTP/2, because a gRPC stub buffers messages even while nobody reads them. Returns the connection. */
function beginReadWithoutReading(base, bufferSize) {
  const message = readRequest(bufferSize).serializeBinary();
  const session = connectHttp2(base);
  onTestFinished(() => session.destroy());
  const headers = { ":method": "POST", ":path": `${SERVICE_PATH}/Read`, "content-type": "application/grpc" };
  session.request(headers).write(Buffer.from([0, 0, 0, 0, message.length, ...message]));
  return session;
}

/** Starts a Read call. `failure` resolves to the error that ends it. */
function beginRead(stub, bufferSize) {
  const call = stub.read();
  call.write(readRequest(bufferSize));
  return { call, failure: new Promise((resolve) => call.on("error", resolve)) };
}

const trailersOf = ({ code, metadata }) => ({ code, ...metadata.getMap() });

async function ackAll(url, group, total) {
  const subscription = connect(url).subscribeToPersistentSubscriptionToStream("jobs", group, { bufferSize: 100 });
  for await (const delivery of subscription) {
    await subscription.ack(delivery);
    if (delivery.event.revision === BigInt(total - 1)) break;
  }
}

test("the old fields for the stream, the start, the strategy and the times create a group", async () => {
  const { store, stub } = await serveJobs(numbered("T", 1));
  const settings = new CreateReq.Settings()
    .setRevision("7")
    .setNamedConsumerStrategy(CreateReq.ConsumerStrategy.PINNED)
    .setMessageTimeoutTicks("50000000")
    .setCheckpointAfterTicks("30000")
    .setLiveBufferSize(5)
    .setHistoryBufferSize(5)
    .setReadBatchSize(2);
  const options = new CreateReq.Options().setStreamIdentifier(streamIdentifier("old")).setGroupName("g");
  await promisify(stub.create).call(stub, new CreateReq().setOptions(options.setSettings(settings)));
  expect((await store.subscriptions.status({ stream: "old", group: "g" })).config).toMatchObject({
    startFrom: 7,
    consumerStrategyName: "Pinned",
    messageTimeout: 5000,
    checkPointAfter: 3,
  });
});

test("errors have a node's status and trailers", async () => {
  const { store, stub, status } = await serveJobs(numbered("T", 1), { maxSubscriberCount: 1 });
  const create = (config) =>
    promisify(stub.create)
      .call(stub, createRequest({ ...JOBS, config: { ...DEFAULT_SUBSCRIPTION_CONFIG, ...config } }))
      .catch((error) => error);
  const first = beginRead(stub, 1);
  await expect.poll(async () => (await status()).consumers).toHaveLength(1);
  const errors = [await create({}), await create({ readBatchSize: 500 }), await beginRead(stub, 1).failure];
  await store.subscriptions.delete(JOBS);
  first.call.resume();
  errors.push(await first.failure, await beginRead(stub, 1).failure);
  expect(errors.map(trailersOf)).toMatchObject(
    [
      { code: 6, exception: "persistent-subscription-exists" },
      { code: 13, exception: "persistent-subscription-failed", reason: expect.stringContaining("readBatchSize") },
      { code: 9, exception: "maximum-subscribers-reached" },
      { code: 1, exception: "persistent-subscription-dropped" },
      { code: 5, exception: "persistent-subscription-does-not-exist" },
    ].map((trailers) => ({ ...trailers, "stream-name": "jobs", "group-name": "g" })),
  );
});

test("TruncateParked discards up to stop_at, or everything only when it is told to", async () => {
  const { store, stub, status } = await serveJobs(numbered("T", 3));
  const ids = (await store.subscriptions.pull(JOBS, 3)).map((delivery) => delivery.event.id);
  await store.subscriptions.replyToGroup(JOBS, { action: "park", ids });
  const truncate = (options) =>
    promisify(stub.makeUnaryRequest).call(
      stub,
      `${SERVICE_PATH}/TruncateParked`,
      (request) => Buffer.from(request.serializeBinary()),
      (bytes) => bytes,
      new ReplayParkedReq().setOptions(withSubscriptionId(options, JOBS)),
    );
  await expect(truncate(new ReplayParkedReq.Options())).rejects.toMatchObject({ code: 3 });
  await truncate(new ReplayParkedReq.Options().setStopAt("1"));
  expect(await status()).toMatchObject({ parked: 2, lag: 0 });
  await truncate(new ReplayParkedReq.Options().setNoLimit(new Empty()));
  expect(await status()).toMatchObject({ parked: 0, lag: 0 });
});

test("a consumer that breaks the protocol is told why, and its messages go back to the group", async () => {
  const { stub, status } = await serveJobs(numbered("T", 2));
  const { call, failure } = beginRead(stub, 5);
  await once(call.resume(), "data");
  call.write(new ReadReq());
  expect((await failure).details).toContain("must send an ack");
  expect(await status()).toMatchObject({ consumers: [], retryBuffer: 2 });
  expect((await beginRead(stub, 0).failure).details).toContain("bufferSize");
});

test("a consumer that has finished sending still receives", async () => {
  const { store, stub } = await serveJobs(numbered("T", 1), { startFrom: "end" });
  const { call } = beginRead(stub, 5);
  call.end();
  await once(call, "data");
  const delivered = once(call, "data");
  await store.streams.append("jobs", [event("Late")]);
  expect((await delivered)[0].getEvent().getEvent().getStreamRevision()).toBe("1");
});

test("as on a node, a group at the end of $all first receives the config event that created it", async () => {
  const { store, url } = await serveJobs(numbered("T", 1));
  await store.subscriptions.create({ stream: "$all", group: "g" });
  await store.streams.append("jobs", [event("Late")]);
  const types = [];
  for await (const delivery of connect(url).subscribeToPersistentSubscriptionToAll("g")) {
    types.push(delivery.event.type);
    if (delivery.event.type === "Late") break;
  }
  expect(types).toEqual(["$PersistentConfig", "Late"]);
});

describe("memory stays bounded, and other groups go on, when a consumer", () => {
  test("never acks, however large a buffer it asks for", async () => {
    const total = 12_000;
    const { store, stub, url, status } = await serveJobs(numbered("T", total));
    await store.subscriptions.create({ ...JOBS, group: "other" }, { startFrom: total - 500 });
    beginRead(stub, 2 ** 31 - 1).call.resume();
    await expect.poll(status).toMatchObject({ inFlight: 10_000, readBuffer: 500 });
    await ackAll(url, "other", total);
    expect(await status()).toMatchObject({ sent: 10_000, readBuffer: 500, lag: total });
  });

  test("never reads, while its messages time out again and again", async () => {
    const total = 300;
    const events = Array(total).fill(event("T", "x".repeat(100_000)));
    const { store, base, url, status } = await serveJobs(events, { messageTimeout: 1, maxRetryCount: 1000 });
    const receive = vi.spyOn(store.subscriptions, "receive");
    const session = beginReadWithoutReading(base, total);
    await expect.poll(async () => (await status()).timeouts).toBeGreaterThanOrEqual(2 * total);
    const taken = receive.mock.settledResults.flatMap(({ value }) => value);
    expect(taken.length).toSatisfy((count) => count > 0 && count < total / 2);
    await store.subscriptions.create({ ...JOBS, group: "other" }, { startFrom: total - 20 });
    await ackAll(url, "other", total);
    session.destroy();
    await expect.poll(status).toMatchObject({ consumers: [], inFlight: 0, lag: total });
  });
});

test("shutdown ends consumers with UNAVAILABLE, and keeps their acks", async () => {
  const { server, url, status } = await serveJobs(numbered("T", 2));
  const subscription = connect(url).subscribeToPersistentSubscriptionToStream("jobs", "g");
  const failure = new Promise((resolve) => subscription.on("error", resolve));
  const [first] = await once(subscription, "data");
  await subscription.ack(first);
  await expect.poll(status).toMatchObject({ lag: 1 });
  await server.close();
  // A connection that is merely dropped after the grace period would not carry this message.
  expect(await failure).toMatchObject({ type: "unavailable", message: expect.stringContaining("shutting down") });
  expect(await status()).toMatchObject({ consumers: [], lag: 1 });
});
