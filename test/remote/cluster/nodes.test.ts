import { expect, test, vi } from "vitest";
import { parseGossip } from "../../../src/remote/cluster/gossip.ts";
import { fromHttpStats, toHttpStats } from "../../../src/wire/http-stats.ts";
import { attach } from "../../support/remote.ts";
import { scriptedCluster } from "../../support/scripted-cluster.ts";
import { serveStore } from "../../support/server.ts";

const GIB = 1024 ** 3;

test("the nodes cost one request, and their lag is counted from the leader's log", async () => {
  const { members } = await scriptedCluster();
  const [leader, slow, ahead] = members;
  slow.writerCheckpoint = 9_400;
  ahead.writerCheckpoint = 10_100;
  const { cluster } = attach(leader.url);
  const common = { isAlive: true, version: "26.2.0", epoch: 1 };
  expect(await cluster.nodes()).toEqual([
    { ...common, address: leader.address, role: "leader", behind: 0, isConnected: true },
    { ...common, address: slow.address, role: "follower", behind: 600, isConnected: false },
    { ...common, address: ahead.address, role: "follower", behind: 0, isConnected: false },
  ]);
  const countCalls = () => members.reduce((sum, member) => sum + member.count(), 0);
  await cluster.stats();
  const before = countCalls();
  await cluster.nodes();
  expect(countCalls() - before).toBe(1);
});

test("with no leader the nodes and the statistics still answer, and a dead node fails at once", async () => {
  const scripted = await scriptedCluster();
  const [first, second, survivor] = scripted.members;
  scripted.kill(first);
  scripted.kill(second);
  scripted.elect();
  const { cluster } = attach(scripted.url);
  expect((await cluster.nodes()).map(({ role, isAlive, behind }) => [role, isAlive, behind])).toEqual([
    ["leader", false, null],
    ["follower", false, null],
    ["unknown", true, null],
  ]);
  expect(await cluster.stats(survivor.address)).toMatchObject({
    disk: { path: "/var/lib/event-store", availableBytes: 75 * GIB, totalBytes: 100 * GIB },
    memoryBytes: GIB / 2,
    cpuPercent: 12.5,
    queues: [
      { name: "StorageWriterQueue", length: 7, busyPercent: 60, currentMessage: "WritePrepares" },
      { name: "MainQueue", length: 0, busyPercent: 2, currentMessage: null },
    ],
  });
  await expect(cluster.stats(first.address)).rejects.toMatchObject({ message: `${first.address} is dead.` });
  await expect(cluster.resign()).rejects.toThrow("no leader");
});

test("a member that is silent does not delay the others, and is not asked again at once", async () => {
  const { members } = await scriptedCluster();
  const [leader, silent, other] = members;
  silent.stall();
  const { cluster } = attach(leader.url);
  const answered = [];
  const ask = ({ address }) => cluster.stats(address).finally(() => answered.push(address));
  const [failure] = await Promise.allSettled([ask(silent), ask(other)]);
  expect(answered).toEqual([other.address, silent.address]);
  expect(failure.reason).toMatchObject({ code: "unavailable", message: expect.stringContaining("out of reach") });
  const { sent } = silent;
  await expect(cluster.stats(silent.address)).rejects.toBe(failure.reason);
  expect(silent.sent).toBe(sent);
});

test("through tunnels, a member is found at a seed, and a stranger at its advertised address is left alone", async () => {
  const [{ members }, strangers] = await Promise.all([scriptedCluster(), scriptedCluster()]);
  for (const [index, member] of members.entries()) member.advertisedPort = strangers.members[index].port;
  const [leader, tunnelled] = members;
  const advertised = strangers.members.map(({ address }) => address);
  const { cluster } = attach(leader.url);
  expect((await cluster.nodes()).find((node) => node.isConnected).address).toBe(advertised[0]);
  expect((await cluster.startScavenge()).id).toBe(leader.scavengeId);
  await expect(cluster.startScavenge(advertised[1])).rejects.toThrow("Another server answers");
  // The follower is held back until the leader has been chosen, so that discovery does not follow its gossip.
  tunnelled.stall();
  const withTunnels = attach(`esdb://${leader.address},${tunnelled.address}?tls=false`).cluster;
  await withTunnels.nodes();
  await tunnelled.up();
  expect((await withTunnels.startScavenge(advertised[1])).id).toBe(tunnelled.scavengeId);
  expect(strangers.members.map((stranger) => stranger.count(/admin/))).toEqual([0, 0, 0]);
});

test("a resign goes to the leader, and resolves once it has stepped down", async () => {
  const { members } = await scriptedCluster();
  const { cluster } = attach(members[2].url);
  await expect(cluster.resign(members[1].address)).rejects.toMatchObject({ code: "wrong-state" });
  expect(await cluster.resign()).toBe(members[0].address);
  expect(members.map((member) => [member.state, member.count(/resign/)])).toEqual([
    ["Follower", 1],
    ["Leader", 0],
    ["Follower", 0],
  ]);
});

test("a resign that the leader accepts and ignores is a failure", async ({ onTestFinished }) => {
  const scripted = Object.assign(await scriptedCluster(), { ignoresResign: true });
  const [leader] = scripted.members;
  const resigning = attach(leader.url).cluster.resign();
  resigning.catch(() => {});
  await expect.poll(() => leader.count(/resign/) === 1 && leader.calls.at(-1) === "/gossip").toBe(true);
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 60_000);
  onTestFinished(() => clock.mockRestore());
  await expect(resigning).rejects.toThrow("is still the leader");
});

test.each([
  [1, "is the only node"],
  [2, "has no live follower"],
])("a leader that no node could succeed is not asked to resign: %i nodes", async (size, reason) => {
  const { members, url } = await scriptedCluster({ size });
  for (const member of members.slice(1)) member.state = "ReadOnlyReplica";
  const error = await attach(url)
    .cluster.resign()
    .catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "wrong-state", message: expect.stringContaining(reason) });
  expect(members[0].count(/resign/)).toBe(0);
});

test("a missing right disables its own features, and is named", async () => {
  const scripted = Object.assign(await scriptedCluster(), { denied: /^\/admin/ });
  const backend = attach(scripted.url);
  const { unavailable } = await backend.info();
  expect(unavailable.resign).toContain("$ops or $admins");
  expect(unavailable.scavenge).toContain("$ops or $admins");
  expect(unavailable).not.toHaveProperty("node-stats");
  await expect(backend.cluster.startScavenge()).rejects.toThrow(unavailable.scavenge);
  await expect(backend.cluster.resign()).rejects.toThrow(unavailable.resign);
  expect((await backend.cluster.stats()).cpuPercent).toBe(12.5);

  scripted.denied = /^\/(admin|stats)/;
  expect((await attach(scripted.url).info()).unavailable["node-stats"]).toContain("needs a user");
});

test("estui serve is one leader with statistics, which neither resigns nor scavenges", async () => {
  const { url, port, base } = await serveStore();
  const backend = attach(url);
  expect(await backend.cluster.nodes()).toMatchObject([
    { address: `127.0.0.1:${port}`, role: "leader", isAlive: true, behind: 0, isConnected: true },
  ]);
  const { disk, memoryBytes } = await backend.cluster.stats();
  expect(Math.min(disk.availableBytes, memoryBytes)).toBeGreaterThan(0);
  expect((await (await fetch(`${base}/stats`)).json()).sys.drive[disk.path].totalBytes).toBe(disk.totalBytes);
  expect(Object.keys((await backend.info()).unavailable)).toEqual(expect.arrayContaining(["resign", "scavenge"]));
  await expect(backend.cluster.resign()).rejects.toMatchObject({ code: "unsupported" });
  await expect(backend.cluster.scavenges()).rejects.toMatchObject({ code: "unsupported" });
});

test("gossip lists a restarted node once, and has no figures for a seed that never answered", () => {
  const member = (port, fields) => ({
    ...{ httpEndPointIp: "db.example", httpEndPointPort: port, internalHttpEndPointIp: "10.0.0.1" },
    ...{ internalHttpEndPointPort: port, isAlive: true, state: "Follower", writerCheckpoint: 50, epochNumber: 3 },
    ...fields,
  });
  const members = [
    member(3, {
      isAlive: false,
      state: "Manager",
      writerCheckpoint: -1,
      epochNumber: -1,
      esVersion: "default_version",
    }),
    member(2, { writerCheckpoint: 40 }),
    member(2, { isAlive: false }),
    member(1, { state: "Leader" }),
  ];
  const source = { address: { host: "localhost", port: 9 }, version: "21.10.0" };
  const gossip = parseGossip({ members, serverIp: "10.0.0.1", serverPort: 2 }, source);
  expect(gossip.members.map(({ node }) => node)).toMatchObject([
    { address: "db.example:1", behind: 0, isConnected: false, version: null },
    { address: "db.example:2", behind: 10, isConnected: true, version: "21.10.0", isAlive: true },
    { address: "db.example:3", behind: null, epoch: null, version: null },
  ]);
});

test("statistics keep names with dashes, and the timer's schedule is no backlog", () => {
  const queue = (name, length) => ({
    name,
    length,
    peakLength: 9,
    busyPercent: 5,
    itemsPerSecond: 1,
    currentMessage: null,
  });
  const stats = {
    disk: { path: "/mnt/es-data", totalBytes: 10, availableBytes: 4 },
    ...{ memoryBytes: 1, freeMemoryBytes: 2, totalMemoryBytes: null, cpuPercent: 0 },
    queues: [queue("Timer", 60), queue("Worker-1", 2)],
  };
  expect(fromHttpStats(toHttpStats(stats, false))).toEqual({ ...stats, queues: stats.queues.toReversed() });
});
