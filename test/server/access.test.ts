import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { promisify } from "node:util";
import { jsonEvent, persistentSubscriptionToStreamSettingsFromDefaults } from "@eventstore/db-client";
import { describe, expect, test } from "vitest";
import { collect } from "../support/clients.ts";
import { connect, makeCertificates, serveStore } from "../support/server.ts";
import { event, project } from "../support/store.ts";

const curl = async (...args) =>
  (await promisify(execFile)("curl", ["-s", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}", ...args]))
    .stdout;
const outcomeOf = (promise) =>
  promise.then(
    () => "ok",
    (error) => error.type,
  );
const anEvent = () => jsonEvent({ type: "A", data: {} });
const GROUP_SETTINGS = persistentSubscriptionToStreamSettingsFromDefaults();

function consume(client, stream) {
  const subscription =
    stream === "$all"
      ? client.subscribeToPersistentSubscriptionToAll("g")
      : client.subscribeToPersistentSubscriptionToStream(stream, "g");
  // The listener takes the error that ends the consumer when the server closes.
  return once(subscription.on("error", () => {}).resume(), "confirmation");
}

describe("with TLS", () => {
  async function serveWithTls(passwords = { admin: "first:secret", ops: "second" }) {
    const { ca, cert, key } = makeCertificates();
    const { store, port } = await serveStore({
      security: { cert: readFileSync(cert), key: readFileSync(key), passwords },
    });
    await store.streams.append("s-1", [event("A")]);
    for (const stream of ["s-1", "$all", "$private"]) await store.subscriptions.create({ stream, group: "g" });
    return {
      connectAs: (user) => connect(`esdb://${user && `${user}@`}localhost:${port}?tlsCAFile=${ca}`),
      http: (path, ...curlArgs) => curl("--cacert", ca, ...curlArgs, `https://localhost:${port}${path}`),
    };
  }

  test.for([
    ["admin:first%3Asecret", "ok", "ok"],
    ["ops:second", "ok", "access-denied"],
    ["", "access-denied", "access-denied"],
  ])("enforces the permissions of the user '%s'", async ([user, everyday, privileged]) => {
    const client = (await serveWithTls()).connectAs(user);
    const everydayCalls = [
      client.appendToStream("s-1", anEvent()),
      collect(client.readStream("s-1")),
      collect(client.readStream("$ce-s")),
      collect(client.readStream("$streams")),
      client.listProjections(),
      client.createProjection("p", "fromAll()"),
      client.restartSubsystem(),
      client.listAllPersistentSubscriptions(),
      client.getPersistentSubscriptionToAllInfo("g"),
      client.createPersistentSubscriptionToAll("new", GROUP_SETTINGS),
      client.replayParkedMessagesToAll("g"),
      consume(client, "s-1"),
    ];
    expect(await Promise.all(everydayCalls.map(outcomeOf))).toEqual(everydayCalls.map(() => everyday));
    const privilegedCalls = [
      collect(client.readAll()),
      collect(client.readStream("$all")),
      collect(client.readStream("$projections-$all")),
      client.appendToStream("$mine", anEvent()),
      client.tombstoneStream("$other"),
      consume(client, "$all"),
      consume(client, "$private"),
      collect(client.readStream("$persistentSubscriptionConfig")),
      client.getStreamMetadata("$persistentsubscription-s-1::g-parked"),
      ...["parked", "checkpoint"].map((kind) =>
        collect(client.readStream(`$persistentsubscription-s-1::g-${kind}`)).catch((error) => {
          if (error.type !== "stream-not-found") throw error;
        }),
      ),
    ];
    expect(await Promise.all(privilegedCalls.map(outcomeOf))).toEqual(privilegedCalls.map(() => privileged));
  });

  test("a wrong password gets gRPC status 16, and a user with no password cannot sign in", async () => {
    const server = await serveWithTls({ admin: "secret" });
    for (const user of ["admin:wrong", "ops:undefined", "nobody:secret"]) {
      await expect(server.connectAs(user).listProjections()).rejects.toMatchObject({ code: 16 });
    }
  });

  test("HTTP serves only health, info and gossip without a password", async () => {
    const { http } = await serveWithTls();
    const readAllArgs = ["-d", '{"query":{"allStreams":true}}'];
    const statuses = await Promise.all([
      ...["/health/live", "/info", "/gossip", "/projections/any"].map((path) => http(path)),
      http("/projections/any", "-u", "ops:wrong"),
      http("/projections/any", "-u", "ops:second"),
      http("/projections/read-events", "-u", "ops:second", ...readAllArgs),
      http("/projections/read-events", "-u", "admin:first:secret", ...readAllArgs),
    ]);
    expect(statuses.map(Number)).toEqual([204, 200, 200, 401, 401, 200, 401, 200]);
  });

  test("over HTTP, groups need a user, and their messages need the right to read the stream", async () => {
    const { http } = await serveWithTls();
    const ops = ["-u", "ops:second"];
    const statuses = await Promise.all([
      http("/subscriptions"),
      http("/subscriptions/s-1/g/1"),
      http("/subscriptions/s-1/g/1", ...ops),
      http("/subscriptions/$private/g/info", ...ops),
      http("/subscriptions/$private/g/1", ...ops),
      http(`/subscriptions/$private/g/ack/${randomUUID()}`, "-X", "POST", ...ops),
      http("/subscriptions/$private/g/1", "-u", "admin:first:secret"),
    ]);
    expect(statuses.map(Number)).toEqual([401, 401, 200, 200, 401, 401, 200]);
  });
});

test.for([
  [{}, 201],
  [{ Host: "localhost:2113", "Sec-Fetch-Site": "none" }, 201],
  [{ Host: "[::1]:2113", Origin: "http://[::1]:2113" }, 201],
  [{ Origin: "http://pages.example" }, 403],
  [{ Origin: "http://127.0.0.1:3000" }, 403],
  [{ Origin: "null" }, 403],
  [{ "Sec-Fetch-Site": "cross-site" }, 403],
  [{ Host: "rebound.example", Origin: "http://rebound.example" }, 403],
  [{ Host: "127.0.0.1.rebound.example" }, 403],
  [{ Host: "localhost/x" }, 400],
])("a request with %j gets %i", async ([headers, status]) => {
  const { store, base } = await serveStore();
  const reply = await new Promise((resolve) => {
    request(`${base}/projections/continuous?name=p`, { method: "POST", headers }, resolve).end("fromAll()");
  });
  expect([reply.resume().statusCode, (await store.projections.list()).length]).toEqual([
    status,
    status === 201 ? 6 : 5,
  ]);
});

test("a read-only server rejects writes over gRPC and HTTP", async () => {
  const { store, url, base } = await serveStore({ isReadOnly: true });
  await store.streams.append("s", [event("A")]);
  await project(store, "p", "fromStream('s')");
  await store.subscriptions.create({ stream: "s", group: "g" }, { startFrom: "start" });
  const { events } = await store.info();
  const client = connect(url);
  const writes = [
    client.appendToStream("s", anEvent()),
    client.appendToStream("s", anEvent(), { credentials: { username: "u", password: "p" } }),
    client.deleteStream("s"),
    client.createProjection("q", "fromAll()"),
    client.disableProjection("p"),
    client.createPersistentSubscriptionToStream("s", "new", GROUP_SETTINGS),
    client.deletePersistentSubscriptionToStream("s", "g"),
    client.restartPersistentSubscriptionSubsystem(),
    consume(client, "s"),
  ];
  expect(await Promise.all(writes.map(outcomeOf))).toEqual(writes.map(() => "access-denied"));
  expect(await curl("-X", "POST", `${base}/projection/p/command/reset`)).toBe("403");
  expect([await curl(`${base}/subscriptions/s/g/1`), await curl(`${base}/subscriptions/s/g/info`)]).toEqual([
    "403",
    "200",
  ]);
  expect([(await collect(client.readStream("s"))).length, (await store.info()).events]).toEqual([1, events]);
});
