import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { toUnreachableError } from "../../../src/remote/connection/connection-errors.ts";
import { faultProxy } from "../../support/proxy.ts";
import { attach } from "../../support/remote.ts";
import { makeCertificates, serveStore } from "../../support/server.ts";
import { event, numbered, project } from "../../support/store.ts";

async function listenOnFreePort(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function serveWithTls() {
  const files = makeCertificates();
  const passwords = { admin: "a:b@c/é", ops: "second" };
  const { port } = await serveStore({
    security: { cert: readFileSync(files.cert), key: readFileSync(files.key), passwords },
  });
  return {
    ...files,
    port,
    url: (user, options = `tlsCAFile=${files.ca}`) => `esdb://${user}127.0.0.1:${port}?${options}`,
  };
}

const callBothProtocols = (remote) => [remote.streams.append("s", [event("A")]), remote.projections.list()];
const collectFailures = async (remote) =>
  (await Promise.allSettled(callBothProtocols(remote))).map(({ reason }) => reason);

test("a failure to connect names its cause", async () => {
  const tls = await serveWithTls();
  const { port } = await serveStore();
  const closed = await faultProxy(port);
  closed.down();
  const other = await listenOnFreePort(createServer((_, response) => response.end("<html>")));
  const causes = [
    [closed.url, "refused the connection"],
    [`esdb://127.0.0.1:${port}`, "does not use TLS. Add ?tls=false"],
    [tls.url("", "tls=false"), "uses TLS"],
    [tls.url("", ""), "untrusted certificate"],
    [`esdb://127.0.0.1:${other}?tls=false`, "not as an event store"],
  ];
  for (const [url, cause] of causes) {
    expect(await collectFailures(attach(url))).toMatchObject(
      Array(2).fill({ code: "unavailable", message: expect.stringContaining(cause) }),
    );
  }
});

test("gRPC and HTTP both work with a private CA and a password, and both reject a wrong password", async () => {
  const { url } = await serveWithTls();
  for (const remote of [attach(url("admin:a%3Ab%40c%2F%C3%A9@")), attach(url("ops:second@", "tlsVerifyCert=false"))]) {
    expect(await collectFailures(remote)).toEqual([undefined, undefined]);
  }
  expect((await collectFailures(attach(url("admin:wrong@")))).map(({ code }) => code)).toEqual([
    "wrong-password",
    "wrong-password",
  ]);
  await expect(attach(url("admin:wrong@")).info()).rejects.toMatchObject({ code: "wrong-password" });
  expect((await collectFailures(attach(url("")))).map(({ code }) => code)).toEqual(["access-denied", "access-denied"]);
});

test("presents a client certificate over both gRPC and HTTP", async () => {
  const { ca, cert, key } = makeCertificates();
  const { port } = await serveStore();
  const presented = new Set();
  const [caPem, certPem, keyPem] = [ca, cert, key].map((file) => readFileSync(file));
  const tlsProxy = createTlsServer(
    { ca: caPem, cert: certPem, key: keyPem, requestCert: true, ALPNProtocols: ["h2"] },
    (socket) => {
      presented.add(`${socket.alpnProtocol} ${socket.getPeerCertificate().subject.CN}`);
      const upstream = connect(port, "127.0.0.1").on("error", () => {});
      socket
        .on("error", () => {})
        .pipe(upstream)
        .pipe(socket);
    },
  );
  const url = `esdb://localhost:${await listenOnFreePort(tlsProxy)}?tlsCAFile=${ca}&userCertFile=${cert}&userKeyFile=${key}`;
  expect(await collectFailures(attach(url))).toEqual([undefined, undefined]);
  expect(presented).toEqual(new Set(["h2 node", "false node"]));
});

test("a password is not sent without TLS", async () => {
  const proxy = await faultProxy((await serveStore()).port);
  await Promise.all(callBothProtocols(attach(`esdb://admin:secret@127.0.0.1:${proxy.port}?tls=false`)));
  expect(proxy.sent).toContain("GET /projections/any");
  expect(proxy.sent).not.toMatch(/authorization/i);
});

test("reports a missing permission, a stopped $streams and disabled projections as the reason", async () => {
  const ops = attach((await serveWithTls()).url("ops:second@"));
  await ops.projections.stop("$streams");
  const { unavailable } = await ops.info();
  expect(Object.keys(unavailable).sort()).toEqual([
    "list-every-emitted",
    "list-streams",
    "projection-log",
    "read-all",
    "read-parked",
    "resign",
    "scavenge",
    "select-parked",
    "skip-event",
  ]);
  await expect(ops.streams.list({ count: 1 })).rejects.toMatchObject({
    code: "unsupported",
    message: unavailable["list-streams"],
  });
  const withoutProjections = createServer((_, response) =>
    response.end('{"state":"leader","features":{"projections":false}}'),
  );
  const remote = attach(`esdb://127.0.0.1:${await listenOnFreePort(withoutProjections)}?tls=false`);
  for (const query of [remote.projections.list(), remote.streams.list({ count: 1 })]) {
    await expect(query).rejects.toMatchObject({
      code: "unsupported",
      message: expect.stringContaining("--run-projections=All"),
    });
  }
});

test("queries write nothing, and those that a server cannot serve fail as unsupported", async () => {
  const { store, url } = await serveStore();
  await store.streams.append("s-1", numbered("A", 2));
  await project(store, "p", "fromCategory('s').foreachStream().when({ A() { emit('out', 'B', {}) } })", { emit: true });
  const { events } = await store.info();
  const { info, streams, projections } = attach(url);
  await Promise.all([
    info(),
    streams.list({ count: 9, scope: "both" }),
    streams.info("out"),
    projections.list({ withLag: true }),
  ]);
  for (const query of ["partitions", "emitted", "log"]) {
    await expect(projections[query]("p", { count: 9 })).rejects.toMatchObject({ code: "unsupported" });
  }
  expect((await store.info()).events).toBe(events);
});

test("rejects a projection name that a server would resolve to another path, and still lists such a projection", async () => {
  const { store, url } = await serveStore();
  const { projections } = attach(url);
  await expect(projections.create("a%2Fb", "fromAll()")).rejects.toMatchObject({ code: "unsupported" });
  await project(store, "..", "fromAll()");
  expect(await projections.list({ withLag: true })).toContainEqual(expect.objectContaining({ name: "..", lag: null }));
});

test("lists only the newest streams by default, and finds an older one by its whole name", async () => {
  const { store, url } = await serveStore();
  await store.streams.import(
    numbered("A", 10_010).map((one, n) => ({ ...one, stream: `s-${String(n).padStart(5, "0")}` })),
  );
  const { info, streams } = attach(url);
  expect(await streams.list({ count: 1 })).toEqual([{ stream: "s-00010" }]);
  expect((await info()).unavailable["list-every-stream"]).toContain("10,000 newest");
  expect(await streams.list({ count: 9, filter: "s-00003" })).toEqual([{ stream: "s-00003" }]);
  expect(await streams.list({ count: 1, exhaustive: true })).toEqual([{ stream: "s-00000" }]);
});

test("reports a name that does not resolve as an unknown host", async () => {
  const failure = await toUnreachableError(
    Object.assign(new Error(), { code: "ENOTFOUND" }),
    { host: "db", port: 2113 },
    true,
  );
  expect(failure).toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("db:2113 is an unknown host"),
  });
});
