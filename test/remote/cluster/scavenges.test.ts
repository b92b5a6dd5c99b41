import { expect, test } from "vitest";
import { attach } from "../../support/remote.ts";
import { scriptedCluster } from "../../support/scripted-cluster.ts";
import { event } from "../../support/store.ts";

const statesOf = async (cluster) => (await cluster.scavenges()).map(({ node, state }) => [node, state]);

test("each node is scavenged separately, and the history has them all", async () => {
  const scripted = await scriptedCluster();
  const [leader, follower] = scripted.members;
  const { cluster } = attach(scripted.url);
  expect(await cluster.scavenges()).toEqual([]);
  const { id } = await cluster.startScavenge(follower.address);
  expect([await cluster.runningScavenge(), await cluster.runningScavenge(follower.address)]).toEqual([null, id]);
  await expect(cluster.startScavenge(follower.address)).rejects.toMatchObject({ code: "wrong-state" });
  await expect(cluster.stopScavenge()).rejects.toMatchObject({ code: "wrong-state" });
  await expect(cluster.startScavenge("127.0.0.1:1")).rejects.toMatchObject({ code: "not-found" });
  expect(await statesOf(cluster)).toEqual([[follower.address, "running"]]);
  expect(await cluster.stopScavenge(follower.address)).toBe(id);

  await cluster.startScavenge();
  await scripted.finishScavenge(leader, { result: "Errored", error: "Disk full", timeTaken: "1.02:03:04.5000000" });
  expect(await cluster.scavenges()).toMatchObject([
    { node: leader.address, state: "failed", error: "Disk full", durationMs: 93_784_500, bytes: 4096, events: null },
    { id, node: follower.address, state: "stopped" },
  ]);
  expect(await cluster.scavenges(1)).toHaveLength(1);
});

test("a scavenge with no recorded end is not shown as running when its node has restarted or died", async () => {
  const scripted = await scriptedCluster();
  const [, restarted, dead] = scripted.members;
  const { cluster } = attach(scripted.url);
  await cluster.startScavenge(restarted.address);
  await cluster.startScavenge(dead.address);
  restarted.scavengeId = "";
  scripted.kill(dead);
  expect(await statesOf(cluster)).toEqual([
    [dead.address, "unknown"],
    [restarted.address, "interrupted"],
  ]);
});

test("a scavenge that ran while there was no leader is listed, though it has no record", async () => {
  const scripted = await scriptedCluster();
  const [first, second, survivor] = scripted.members;
  scripted.kill(first);
  scripted.kill(second);
  scripted.elect();
  const { cluster } = attach(survivor.url);
  await cluster.startScavenge();
  await scripted.finishScavenge(survivor, { result: "Errored" });
  expect(await statesOf(cluster)).toEqual([[survivor.address, "failed"]]);
});

test("a server that cannot be asked for its current scavenge is stopped by the id in its history", async () => {
  const { members, url } = await scriptedCluster({ size: 1 });
  const [node] = members;
  const { answer } = node;
  node.answer = (call) => (call.method === "GET" && call.path.startsWith("/admin") ? { status: 405 } : answer(call));
  const backend = attach(url);
  expect((await backend.info()).unavailable).not.toHaveProperty("scavenge");
  const { id } = await backend.cluster.startScavenge();
  expect(await statesOf(backend.cluster)).toEqual([[node.address, "running"]]);
  expect(await backend.cluster.stopScavenge()).toBe(id);
  expect(await backend.cluster.runningScavenge()).toBeNull();
});

test("the history skips foreign events, and dates a scavenge whose start has expired", async () => {
  const { store, url } = await scriptedCluster({ size: 1 });
  const ending = { scavengeId: "a", nodeEndpoint: "Unspecified/db1:2113", result: "Success", timeTaken: "00:10:00" };
  await store.streams.append("$scavenges", [event("Note"), event("$scavengeCompleted", ending)]);
  const [{ event: record }] = (await store.streams.read("$scavenges", { backwards: true, count: 1 })).events;
  expect(await attach(url).cluster.scavenges()).toMatchObject([
    { id: "a", node: "db1:2113", state: "completed", startedAt: record.created - 600_000, bytes: null },
  ]);
});
