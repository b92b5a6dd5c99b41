import { once } from "node:events";
import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { follow, upTo } from "../../support/follow.ts";
import { faultProxy } from "../../support/proxy.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, readAll } from "../../support/store.ts";

async function connectThroughProxy() {
  const { store, port } = await serveStore();
  const proxy = await faultProxy(port);
  return { store, proxy, remote: attach(proxy.url) };
}

test("retries a read that is cut off, and an append whose response is lost", async () => {
  const { store, proxy, remote } = await connectThroughProxy();
  await store.streams.append("s", numbered("A", 900));
  proxy.cutAfter(50_000);
  expect((await readAll(remote, "s")).map((read) => read.event.revision)).toEqual(upTo(900));
  proxy.cutAfter(0);
  await remote.streams.append("s", [event("Once")]);
  expect([proxy.cuts, (await store.streams.info("s")).events]).toEqual([2, 901]);
});

test("a subscription resumes after a dropped connection and after a restart, without gaps or duplicates", async () => {
  const { store, proxy, remote } = await connectThroughProxy();
  await store.streams.append("s", numbered("A", 2000));
  proxy.cutAfter(100_000);
  const [fromStart, fromEnd] = [follow(remote, "s"), follow(remote, "s", { after: "end" })];
  await expect.poll(() => fromStart.isLive && fromEnd.isLive).toBe(true);
  proxy.down();
  await store.streams.append("s", numbered("A", 5));
  await expect.poll(() => fromStart.outages.at(-1)).toContain("refused the connection");
  await expect(remote.info()).rejects.toMatchObject({ code: "unavailable" });
  await proxy.up();
  await expect.poll(() => [fromStart.revisions, fromEnd.revisions]).toEqual([upTo(2005), upTo(2005).slice(2000)]);
  expect([proxy.cuts, (await remote.info()).node.role]).toEqual([1, "leader"]);
});

test("every kind of call times out on a stalled connection, and closing does not wait for pending calls", async () => {
  const { proxy, remote } = await connectThroughProxy();
  const subscriber = follow(remote, "s");
  await expect.poll(() => subscriber.isLive).toBe(true);
  proxy.stall();
  const calls = [
    remote.info(),
    remote.streams.read("s", { count: 1 }),
    remote.streams.append("s", [event("A")]),
    remote.projections.stop("p"),
    follow(remote, "t").ended,
  ];
  const failures = (await Promise.allSettled(calls)).map(({ reason }) => reason);
  expect(failures).toMatchObject(
    calls.map(() => ({ code: "unavailable", message: expect.stringContaining("did not answer") })),
  );
  const waiting = expect(remote.info()).rejects.toMatchObject({ code: "unavailable" });
  await remote.close();
  await Promise.all([waiting, subscriber.ended]);
});

describe("in a cluster", () => {
  /** A mock follower node. It responds to `/info` and `/gossip` and, like a real follower, to nothing else. */
  async function startFollowerNode(leaderPort) {
    const node = { leaderPort, paths: [] };
    const server = createServer((request, response) => {
      node.paths.push(request.url);
      const member = (state, port) => ({ state, isAlive: true, httpEndPointIp: "127.0.0.1", httpEndPointPort: port });
      const members = [
        member("Follower", node.port),
        member(node.leaderPort ? "Leader" : "Unknown", node.leaderPort ?? 1),
      ];
      const body = { "/info": { state: "follower" }, "/gossip": { members } }[request.url];
      if (body) response.end(JSON.stringify(body));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    return Object.assign(node, { port: server.address().port });
  }

  test("calls go to the leader, and follow it through an election", async () => {
    const { store, port } = await serveStore();
    const [first, second] = [await faultProxy(port), await faultProxy(port)];
    const seed = await startFollowerNode(first.port);
    const remote = attach(`esdb://127.0.0.1:${seed.port}?tls=false`);
    const tail = follow(remote, "s");
    await remote.projections.stop("$streams");
    expect((await remote.info()).name).toBe(`127.0.0.1:${first.port}`);
    await expect.poll(() => tail.isLive).toBe(true);
    seed.leaderPort = undefined;
    first.down();
    const appended = remote.streams.append("s", [event("A")]);
    await expect.poll(() => seed.paths.filter((path) => path === "/gossip").length).toBeGreaterThan(2);
    seed.leaderPort = second.port;
    await appended;
    await remote.projections.start("$streams");
    await expect.poll(() => tail.revisions).toEqual([0]);
    expect([(await remote.info()).name, (await store.projections.status("$streams")).status]).toEqual([
      `127.0.0.1:${second.port}`,
      "Running",
    ]);
    expect(new Set(seed.paths)).toEqual(new Set(["/info", "/gossip"]));
  });

  test("switches to the new leader when the old one steps down but stays up", async () => {
    const { port } = await serveStore();
    const [old, next] = [await faultProxy(port), await faultProxy(port)];
    const remote = attach(old.url);
    await remote.info();
    old.targetPort = (await startFollowerNode(next.port)).port;
    old.cut();
    expect((await remote.info()).name).toBe(`127.0.0.1:${next.port}`);
  });

  test.for(["esdb", "kurrentdb+discover"])(
    "connects with the scheme %s when one of the hosts is down",
    async (scheme) => {
      const { port } = await serveStore();
      const dead = await faultProxy(port);
      dead.down();
      expect((await attach(`${scheme}://127.0.0.1:${dead.port},localhost:${port}?tls=false`).info()).name).toBe(
        `localhost:${port}`,
      );
    },
  );
});
