import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { connect as connectHttp2 } from "node:http2";
import { connect as connectTcp } from "node:net";
import { promisify } from "node:util";
import { binaryEvent, jsonEvent, streamNameFilter } from "@eventstore/db-client";
import { OperationsClient } from "@eventstore/db-client/generated/operations_grpc_pb.js";
import { ProjectionsClient } from "@eventstore/db-client/generated/projections_grpc_pb.js";
import { CreateReq } from "@eventstore/db-client/generated/projections_pb.js";
import { ServerFeaturesClient } from "@eventstore/db-client/generated/serverfeatures_grpc_pb.js";
import { Empty, UUID } from "@eventstore/db-client/generated/shared_pb.js";
import { StreamsClient } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { AppendReq, ReadReq } from "@eventstore/db-client/generated/streams_pb.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LIMITS } from "../../../src/model/limits.ts";
import { streamIdentifier } from "../../../src/wire/scalars.ts";
import { collect, createStub } from "../../support/clients.ts";
import { connect, serveStore } from "../../support/server.ts";
import { event, readAll, settle } from "../../support/store.ts";

function beginAppend(port, id = new UUID().setString(randomUUID())) {
  const resolvers = {};
  const reply = new Promise((resolve, reject) => Object.assign(resolvers, { resolve, reject }));
  const call = createStub(StreamsClient, port).append((error, value) =>
    error ? resolvers.reject(error) : resolvers.resolve(value),
  );
  const message = new AppendReq.ProposedMessage().setId(id);
  message.getMetadataMap().set("type", "A").set("content-type", "application/octet-stream");
  call.write(
    new AppendReq().setOptions(new AppendReq.Options().setStreamIdentifier(streamIdentifier("s")).setAny(new Empty())),
  );
  const sent = new Promise((resolve) => call.write(new AppendReq().setProposedMessage(message), resolve));
  return { call, reply, sent };
}

const isAlive = async (base) => (await fetch(`${base}/health/live`)).status === 204;

test("a structured id is stored as its text, and returned in the requested form", async () => {
  const { store, port } = await serveStore();
  const halves = ["-81985529216486896", "81985529216486895"];
  const id = new UUID().setStructured(
    new UUID.Structured().setMostSignificantBits(halves[0]).setLeastSignificantBits(halves[1]),
  );
  const { call, reply } = beginAppend(port, id);
  call.end();
  await reply;
  expect((await readAll(store, "s"))[0].event.id).toBe("fedcba98-7654-3210-0123-456789abcdef");
  const options = new ReadReq.Options()
    .setStream(new ReadReq.Options.StreamOptions().setStreamIdentifier(streamIdentifier("s")).setStart(new Empty()))
    .setCount("9")
    .setUuidOption(new ReadReq.Options.UUIDOption().setStructured(new Empty()))
    .setControlOption(new ReadReq.Options.ControlOption().setCompatibility(1));
  const [first, last] = await collect(createStub(StreamsClient, port).read(new ReadReq().setOptions(options)));
  expect(Object.values(first.getEvent().getEvent().getId().getStructured().toObject())).toEqual(halves);
  expect([last.hasLastStreamPosition(), last.getLastStreamPosition()]).toEqual([true, "0"]);
});

test("an append that is cancelled half-way writes nothing", async () => {
  const { store, port } = await serveStore();
  const cancelledAppend = beginAppend(port);
  await cancelledAppend.sent;
  cancelledAppend.call.cancel();
  await expect(cancelledAppend.reply).rejects.toMatchObject({ code: 1 });
  const completedAppend = beginAppend(port);
  completedAppend.call.end();
  await completedAppend.reply;
  expect(await readAll(store, "s")).toHaveLength(1);
});

test("one-time and transient projections are created, and an unnamed one gets a name", async () => {
  const { store, port } = await serveStore();
  const projections = createStub(ProjectionsClient, port);
  const create = (options) =>
    promisify(projections.create).call(projections, new CreateReq().setOptions(options.setQuery("fromAll()")));
  await create(new CreateReq.Options().setOneTime(new Empty()));
  await create(new CreateReq.Options().setTransient(new CreateReq.Options.Transient().setName("peek")));
  await expect(create(new CreateReq.Options())).rejects.toMatchObject({ code: 3, details: "The request has no mode." });
  await settle(store);
  const created = (await store.projections.list()).filter(({ mode }) => mode !== "Continuous");
  expect(created).toMatchObject([
    { mode: "OneTime", name: expect.stringMatching(/^[\da-f-]{36}$/) },
    { mode: "Transient", name: "peek" },
  ]);
});

test("ServerFeatures lists only the served services, and others respond with UNIMPLEMENTED", async () => {
  const { port } = await serveStore();
  const features = createStub(ServerFeaturesClient, port);
  const methods = (await promisify(features.getSupportedMethods).call(features, new Empty())).getMethodsList();
  expect(new Set(methods.map((method) => method.getServiceName().split(".").at(-1)))).toEqual(
    new Set(["streams", "projections", "persistentsubscriptions", "gossip", "serverfeatures"]),
  );
  const groupMethods = methods.filter((method) => method.getServiceName().endsWith(".persistentsubscriptions"));
  expect(groupMethods.map((method) => method.getFeaturesList())).toEqual(Array(9).fill(["stream", "all"]));
  const operations = createStub(OperationsClient, port);
  await expect(promisify(operations.mergeIndexes).call(operations, new Empty())).rejects.toMatchObject({ code: 12 });
});

test("a filtered read of $all skips events that do not match", async () => {
  const { store, port } = await serveStore();
  for (const stream of ["a-1", "b-1", "a-2", "a-3"]) await store.streams.append(stream, [event("A")]);
  const filter = new ReadReq.Options.FilterOptions().setStreamIdentifier(
    new ReadReq.Options.FilterOptions.Expression().setRegex("^a"),
  );
  const options = new ReadReq.Options()
    .setAll(new ReadReq.Options.AllOptions().setStart(new Empty()))
    .setCount("2")
    .setFilter(filter);
  const replies = await collect(createStub(StreamsClient, port).read(new ReadReq().setOptions(options)));
  expect(
    replies.map((reply) => Buffer.from(reply.getEvent().getEvent().getStreamIdentifier().getStreamName()).toString()),
  ).toEqual(["a-1", "a-2"]);
});

describe("the server rejects bad input and keeps running:", () => {
  const eventOfSize = (bytes) => binaryEvent({ type: "Big", data: new Uint8Array(bytes) });

  test("an event, an append or a message that is too large", async () => {
    const { store, url } = await serveStore();
    const client = connect(url);
    const plainAppendOptions = { credentials: { username: "u", password: "p" } };
    const tooLarge = (maxAppendSize) => ({ type: "maximum-append-size-exceeded", maxAppendSize });
    await expect(client.appendToStream("s", eventOfSize(LIMITS.eventBytes + 1))).rejects.toMatchObject(
      tooLarge(LIMITS.eventBytes),
    );
    const many = Array.from({ length: 17 }, () => eventOfSize(2 * 2 ** 20));
    await expect(client.appendToStream("s", many)).rejects.toMatchObject(tooLarge(LIMITS.appendBytes));
    await expect(
      client.appendToStream("s", eventOfSize(LIMITS.appendBytes + 1), plainAppendOptions),
    ).rejects.toMatchObject({ code: 8 });
    await client.appendToStream("s", eventOfSize(1));
    expect(await readAll(store, "s")).toHaveLength(1);
  });

  test("a filter that is malformed, or backtracks without end", async () => {
    const { url } = await serveStore();
    const client = connect(url);
    await client.appendToStream(`${"a".repeat(60)}!`, jsonEvent({ type: "A", data: {} }));
    for (const regex of ["(", "^(a+)+$"]) {
      await expect(collect(client.subscribeToAll({ filter: streamNameFilter({ regex }) }))).rejects.toMatchObject({
        code: 3,
      });
    }
  });

  test("an error about a stream with a long, non-ASCII name", async () => {
    const { store, url } = await serveStore();
    const stream = `x${"😀\n".repeat(20_000)}`;
    await store.streams.delete(stream, { hard: true });
    await expect(collect(connect(url).readStream(stream))).rejects.toMatchObject({ type: "stream-deleted" });
  });

  test.for(["Read", "Append", "BatchAppend", "Delete"])(
    "a message to %s that is not valid protobuf",
    async (method) => {
      const { base } = await serveStore();
      const session = connectHttp2(base);
      onTestFinished(() => session.destroy());
      const call = session.request({
        ":method": "POST",
        ":path": `/event_store.client.streams.Streams/${method}`,
        "content-type": "application/grpc",
      });
      const status = new Promise((resolve) => {
        for (const part of ["response", "trailers"])
          call.on(part, (headers) => headers["grpc-status"] && resolve(headers["grpc-status"]));
      });
      call.resume().end(Buffer.from([0, 0, 0, 0, 3, 0x0a, 0xff, 0xff]));
      expect(Number(await status)).toBeGreaterThan(0);
      expect(await isAlive(base)).toBe(true);
    },
  );

  test("connections that send garbage, half a request or nothing", async () => {
    const { port, base } = await serveStore();
    const openingBytes = [
      "",
      "PR",
      "GET /info HTTP/1.1\r\nHost: loc",
      "\x16\x03\x01\x02\x00rubbish",
      "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\nrubbish, and no frame",
      "PRI * HT",
    ];
    const closed = openingBytes.map((bytes) => {
      const socket = connectTcp(port, "127.0.0.1")
        .on("error", () => {})
        .resume();
      socket.write(bytes);
      return new Promise((resolve) => socket.on("close", resolve));
    });
    await Promise.all(closed);
    expect(await isAlive(base)).toBe(true);
  });
});

test("a subscriber that does not read is throttled, delays no other call, and is released on unsubscribe", async () => {
  const { store, url } = await serveStore();
  const { subscribe } = store.streams;
  const subscriptionCounts = { events: 0, open: 0 };
  vi.spyOn(store.streams, "subscribe").mockImplementation(async function* (...args) {
    subscriptionCounts.open += 1;
    try {
      for await (const page of subscribe.apply(store.streams, args)) {
        subscriptionCounts.events += page.events.length;
        yield page;
      }
    } finally {
      subscriptionCounts.open -= 1;
    }
  });
  const total = 10_000;
  await store.streams.append("s", Array(total).fill(event("A", "x".repeat(1000))));
  const client = connect(url);
  const slowSubscriber = client.subscribeToStream("s");
  await once(slowSubscriber, "confirmation");
  expect(await collect(client.readStream("s"))).toHaveLength(total);
  expect(subscriptionCounts).toEqual({ open: 1, events: expect.toSatisfy((events) => events <= 2000) });
  await slowSubscriber.unsubscribe();
  await expect.poll(() => subscriptionCounts.open).toBe(0);
});

test("exactly one of several concurrent appends with the same expected revision succeeds", async () => {
  const { store, url } = await serveStore();
  const appends = Array.from({ length: 32 }, (_, n) => {
    const appendOptions = n % 2 ? { credentials: { username: "u", password: "p" } } : {};
    return connect(url).appendToStream("s", jsonEvent({ type: "A", data: {} }), {
      ...appendOptions,
      expectedRevision: "no_stream",
    });
  });
  const outcomes = (await Promise.allSettled(appends)).map((outcome) => outcome.reason?.type ?? "won");
  expect(outcomes.sort()).toEqual(["won", ...Array(31).fill("wrong-expected-version")]);
  expect(await readAll(store, "s")).toHaveLength(1);
});
