import { expect, test } from "vitest";
import { follow } from "../../support/follow.ts";
import { nodeProxy } from "../../support/node-proxy.ts";
import { faultProxy } from "../../support/proxy.ts";
import { loseQuorum, proxyCluster } from "../../support/proxy-cluster.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, readAll } from "../../support/store.ts";

async function startCluster() {
  const { store, port } = await serveStore();
  await store.streams.append("order-1", numbered("A", 2));
  const nodes = await proxyCluster(port, port, port);
  return { store, port, nodes, leader: nodes[0], follower: nodes[2] };
}

/** Returns a port that refuses connections, or with `stall` one that accepts them and stays silent. */
async function deadPort(port, fault = "down") {
  const proxy = await faultProxy(port);
  proxy[fault]();
  return proxy.port;
}

const failureOf = (call) => call.then(() => expect.unreachable()).catch((error) => error);

test("without a quorum, streams can be read and listed, and the rest fails without waiting for an election", async () => {
  const { nodes, follower } = await startCluster();
  loseQuorum(nodes);
  const warnings = [];
  const remote = attach(follower.url, { onWarning: (text) => warnings.push(text) });
  expect(await readAll(remote, "order-1")).toHaveLength(2);
  expect(await remote.streams.list({ count: 9 })).toEqual([{ stream: "order-1" }]);
  expect(warnings).toEqual([expect.stringContaining(`Reading from ${follower.address}, which may be behind`)]);
  expect((await remote.info()).node).toMatchObject({ role: "unknown", missingLeader: { exists: false } });
  for (const call of [
    () => remote.streams.append("order-1", [event("B")]),
    () => remote.projections.list(),
    () => remote.projections.stop("$streams"),
    () => remote.subscriptions.list(),
  ]) {
    const before = follower.count(/gossip/);
    const { code, message } = await failureOf(call());
    expect(code).toBe("unavailable");
    expect(follower.count(/gossip/) - before).toBeLessThan(2);
    expect(message).toMatch(/too few nodes to elect one \(1 of 3 nodes alive: /);
    expect(message).toContain(`${follower.address} unknown`);
    expect(message).toContain(`${nodes[0].address} down`);
  }
  expect(follower.count(/^\/projection|PersistentSubscriptions|Append/)).toBe(0);
});

test.for(["down", "stall"])(
  "through a tunnel to a follower whose leader is %s, reads and projections work, and a write names the leader",
  async (fault) => {
    const { port, leader, follower } = await startCluster();
    leader.advertisedPort = await deadPort(port, fault);
    const remote = attach(follower.url);
    expect(await readAll(remote, "order-1")).toHaveLength(2);
    expect((await remote.projections.status("$streams")).status).toBe("Running");
    expect((await remote.info()).node).toMatchObject({ role: "follower", missingLeader: { exists: true } });
    const { message } = await failureOf(remote.streams.append("order-1", [event("B")]));
    expect(message).toContain("The leader is out of reach (3 of 3 nodes alive");
    expect(message).toContain(`127.0.0.1:${leader.advertisedPort} leader`);
  },
);

test("a follower's bare 500 means that its leader has died, not that the projection refuses", async () => {
  const { leader, follower } = await startCluster();
  leader.kill(false);
  expect(await failureOf(attach(follower.url).projections.list())).toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("cannot reach its leader"),
  });
});

test("+discover works through a tunnel to the leader", async () => {
  const { port, leader } = await startCluster();
  leader.advertisedPort = await deadPort(port);
  const remote = attach(leader.url.replace("esdb:", "esdb+discover:"));
  expect((await remote.streams.append("order-1", [event("B")])).revision).toBe(2);
});

test("gossip is asked with the credentials, and without them a write says that it needs a user", async () => {
  const { leader, follower } = await startCluster();
  follower.guardsGossip = true;
  const signedIn = attach(`esdb://ops:secret@${follower.address}?tls=false&sendCredentialsWithoutTls=true`);
  await signedIn.streams.append("order-1", [event("B")]);
  expect(leader.count(/Append/)).toBe(1);
  const anonymous = attach(follower.url);
  expect(await readAll(anonymous, "order-1")).toHaveLength(3);
  expect(await failureOf(anonymous.streams.append("order-1", [event("B")]))).toMatchObject({
    code: "access-denied",
    message: expect.stringContaining("read its gossip, which needs a user"),
  });
});

test("a write waits for the election that follows the leader's death, even before gossip has noticed it", async () => {
  const { nodes, leader, follower } = await startCluster();
  const remote = attach(follower.url);
  await remote.streams.append("order-1", [event("B")]);
  leader.kill(false);
  const before = follower.count(/gossip/);
  const appended = remote.streams.append("order-1", [event("C")]);
  await expect.poll(() => follower.count(/gossip/)).toBeGreaterThan(before + 1);
  leader.isAlive = false;
  nodes[1].state = "Leader";
  expect((await appended).revision).toBe(3);
});

test("a subscription goes on from a node that is behind, and moves back when the leader returns", async () => {
  const [ahead, behind] = [await serveStore(), await serveStore()];
  await ahead.store.streams.append("s", numbered("A", 1));
  await behind.store.streams.append("s", numbered("A", 2));
  const nodes = await proxyCluster(ahead.port, ahead.port, behind.port);
  const tail = follow(attach(nodes[2].url), "s");
  await expect.poll(() => tail.revisions).toEqual([0]);
  loseQuorum(nodes);
  await expect.poll(() => tail.revisions).toEqual([0, 1]);
  await ahead.store.streams.append("s", numbered("A", 3));
  await nodes[0].revive("Leader");
  await expect.poll(() => tail.revisions).toEqual([0, 1, 2, 3]);
});

test("a subscription waits while a node that is behind rejects its position", async () => {
  const { store, nodes, follower } = await startCluster();
  const tail = follow(attach(follower.url), "order-1");
  await expect.poll(() => tail.isLive).toBe(true);
  const { answer } = follower;
  follower.answer = (call) => (call.isGrpc ? { "grpc-status": 2, "grpc-message": "InvalidPosition" } : answer(call));
  loseQuorum(nodes);
  await expect.poll(() => tail.outages.at(-1)).toContain("does not have the last event");
  follower.answer = answer;
  await store.streams.append("order-1", [event("B")]);
  await expect.poll(() => tail.revisions).toEqual([0, 1, 2]);
});

test("import and the command gate check nothing against a follower, nor does a connection that is for writing", async () => {
  const { port, leader, follower } = await startCluster();
  leader.advertisedPort = await deadPort(port);
  const remote = attach(follower.url);
  const [{ event: existing }] = await readAll(remote, "order-1");
  const before = follower.count(/Streams\/Read/);
  const writer = attach(follower.url, { readsOnlyLeader: true });
  const calls = [remote.streams.import([existing]), remote.projections.stop("$streams"), readAll(writer, "order-1")];
  for (const failure of await Promise.all(calls.map(failureOf)))
    expect(failure.message).toMatch(/^This needs the leader/);
  expect(follower.count(/Streams\/Read/)).toBe(before);
});

test("info survives a failing probe, and still reports what the others found", async () => {
  const { leader } = await startCluster();
  const { answer } = leader;
  leader.answer = (call) => {
    if (call.path === "/projections/any") return { status: 502 };
    return call.path.endsWith("/config") ? { status: 401 } : answer(call);
  };
  const { unavailable } = await attach(leader.url).info();
  expect(unavailable.projections).toBeUndefined();
  expect(unavailable["manage-projections"]).toContain("needs $ops or $admins");
});

test("an unrelated server at the leader's advertised address is never used, even after the tunnel closes", async () => {
  const { follower, nodes } = await startCluster();
  const { store, port } = await serveStore();
  const unrelated = await nodeProxy(port);
  unrelated.answer = ({ path }) => (path === "/info" ? { body: { state: "leader", dbVersion: "26.2.0" } } : undefined);
  for (const node of nodes) node.advertisedPort = unrelated.port;
  const tunnel = await faultProxy(follower.port);
  const remote = attach(follower.url.replace(`:${follower.port}`, `:${tunnel.port}`));
  const append = () => failureOf(remote.streams.append("order-2", [event("B")]));
  expect((await append()).message).toContain(`${unrelated.port} is a server outside this cluster`);
  expect(await readAll(remote, "order-1")).toHaveLength(2);
  tunnel.down();
  expect((await failureOf(readAll(remote, "order-1"))).code).toBe("unavailable");
  expect((await append()).code).toBe("unavailable");
  expect(await store.streams.list({ count: 9 })).toEqual([]);
});
