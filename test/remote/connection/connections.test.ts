import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { connectionText, parseConnection } from "../../../src/model/connection/connection.ts";
import { unreachable } from "../../../src/remote/connection/failures.ts";
import { faultProxy } from "../../support/proxy.ts";
import { attach } from "../../support/remote.ts";
import { makeCertificates, serveStore } from "../../support/server.ts";
import { event, numbered, project } from "../../support/store.ts";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function secured() {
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

const bothProtocols = (remote) => [remote.streams.append("s", [event("A")]), remote.projections.list()];
const failuresOf = async (remote) => (await Promise.allSettled(bothProtocols(remote))).map(({ reason }) => reason);

test("a failure to connect names its cause", async () => {
  const tls = await secured();
  const { port } = await serveStore();
  const closed = await faultProxy(port);
  closed.down();
  const other = await listening(createServer((_, response) => response.end("<html>")));
  const causes = [
    [closed.url, "refused the connection"],
    [`esdb://127.0.0.1:${port}`, "does not use TLS. Add ?tls=false"],
    [tls.url("", "tls=false"), "uses TLS"],
    [tls.url("", ""), "untrusted certificate"],
    [`esdb://127.0.0.1:${other}?tls=false`, "not as an event store"],
  ];
  for (const [url, cause] of causes) {
    expect(await failuresOf(attach(url))).toMatchObject(
      Array(2).fill({ code: "unavailable", message: expect.stringContaining(cause) }),
    );
  }
});

test("TLS with a private authority and a password works for both protocols, and a wrong password for neither", async () => {
  const { url } = await secured();
  for (const remote of [attach(url("admin:a%3Ab%40c%2F%C3%A9@")), attach(url("ops:second@", "tlsVerifyCert=false"))]) {
    expect(await failuresOf(remote)).toEqual([undefined, undefined]);
  }
  expect((await failuresOf(attach(url("admin:wrong@")))).map(({ code }) => code)).toEqual([
    "wrong-password",
    "wrong-password",
  ]);
  await expect(attach(url("admin:wrong@")).info()).rejects.toMatchObject({ code: "wrong-password" });
  expect((await failuresOf(attach(url("")))).map(({ code }) => code)).toEqual(["access-denied", "access-denied"]);
});

test("a client certificate is presented for both protocols", async () => {
  const { ca, cert, key } = makeCertificates();
  const { port } = await serveStore();
  const presented = new Set();
  const [caPem, certPem, keyPem] = [ca, cert, key].map((file) => readFileSync(file));
  const gate = createTlsServer(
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
  const url = `esdb://localhost:${await listening(gate)}?tlsCAFile=${ca}&userCertFile=${cert}&userKeyFile=${key}`;
  expect(await failuresOf(attach(url))).toEqual([undefined, undefined]);
  expect(presented).toEqual(new Set(["h2 node", "false node"]));
});

test("a password is not sent without TLS", async () => {
  const proxy = await faultProxy((await serveStore()).port);
  await Promise.all(bothProtocols(attach(`esdb://admin:secret@127.0.0.1:${proxy.port}?tls=false`)));
  expect(proxy.sent).toContain("GET /projections/any");
  expect(proxy.sent).not.toMatch(/authorization/i);
});

test("a missing right, a stopped $streams and projections that are off are named", async () => {
  const ops = attach((await secured()).url("ops:second@"));
  await ops.projections.stop("$streams");
  const { unavailable } = await ops.info();
  expect(Object.keys(unavailable).sort()).toEqual([
    "list-every-emitted",
    "list-streams",
    "projection-log",
    "read-all",
    "skip-event",
  ]);
  await expect(ops.streams.list({ count: 1 })).rejects.toMatchObject({
    code: "unsupported",
    message: unavailable["list-streams"],
  });
  const off = createServer((_, response) => response.end('{"state":"leader","features":{"projections":false}}'));
  const remote = attach(`esdb://127.0.0.1:${await listening(off)}?tls=false`);
  for (const look of [remote.projections.list(), remote.streams.list({ count: 1 })]) {
    await expect(look).rejects.toMatchObject({
      code: "unsupported",
      message: expect.stringContaining("--run-projections=All"),
    });
  }
});

test("looking writes nothing, and says what a server cannot tell", async () => {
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
  for (const look of ["partitions", "emitted", "log"]) {
    await expect(projections[look]("p", { count: 9 })).rejects.toMatchObject({ code: "unsupported" });
  }
  expect((await store.info()).events).toBe(events);
});

test("a name that a server takes for another path is refused, and does not spoil the list", async () => {
  const { store, url } = await serveStore();
  const { projections } = attach(url);
  await expect(projections.create("a%2Fb", "fromAll()")).rejects.toMatchObject({ code: "unsupported" });
  await project(store, "..", "fromAll()");
  expect(await projections.list({ withLag: true })).toContainEqual(expect.objectContaining({ name: "..", lag: null }));
});

test("of many streams only the newest are read unasked, and a whole name finds an older one", async () => {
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

test("a connection string is read as applications write it, and never quoted with its password", () => {
  const connection = parseConnection(
    "kurrentdb+discover://me:p@ss:w%2Fd@a,[::1]:21?TLS=true&nodePreference=leader&tlsCAFile=/my%20ca.crt",
  );
  expect(connection).toMatchObject({
    password: "p@ss:w/d",
    hosts: [
      { host: "a", port: 2113 },
      { host: "::1", port: 21 },
    ],
  });
  expect(connectionText(connection)).toBe("esdb+discover://me@a:2113,[::1]:21?tlsCAFile=/my%20ca.crt");
  for (const bad of [
    "http://me:secret@a",
    "esdb://me:secret@a:0",
    "esdb://me:secret%@a",
    "esdb://me:secret",
    "esdb://a?secret=1",
    "esdb://a?tls=secret",
  ]) {
    expect(() => parseConnection(bad)).toThrow(/^The connection string (?!.*secret)/);
  }
});

test("a name that does not resolve is called an unknown host", async () => {
  const failure = await unreachable(
    Object.assign(new Error(), { code: "ENOTFOUND" }),
    { host: "db", port: 2113 },
    true,
  );
  expect(failure).toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("db:2113 is an unknown host"),
  });
});
