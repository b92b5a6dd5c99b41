import { expect, onTestFinished, test, vi } from "vitest";
import { parseConnection } from "../../../src/model/connection/connection.ts";
import { EstuiError } from "../../../src/model/errors.ts";
import { readOnly } from "../../../src/model/read-only.ts";
import { openRemote } from "../../../src/remote/remote-backend.ts";
import { scriptedCluster } from "../../support/scripted-cluster.ts";
import { append, openConsole, openStore } from "../support/open-console.ts";
import { member, openWithMembers, STATS } from "./fake-members.ts";

test("an embedded store shows its file, its size and the engine's process, and then writes no output", async () => {
  const store = await openStore();
  const app = await openConsole(store, { size: [160, 30] });
  await app.press("4").sees(/all well.*shop\.db embedded/, "cluster");
  await app.sees(/Size [\d.]+ [KM]iB/, "detail");
  await app.sees(`File ${(await store.info()).name} Size`, "detail");
  await app.sees(`Engine this process, ${process.pid}`, "detail");
  expect(app.words()).not.toMatch(/of 1 node|R resign/);
  const nodes = vi.spyOn(store.cluster, "nodes");
  await expect.poll(() => nodes.mock.calls.length).toBe(1);
  const before = app.output;
  await expect.poll(() => nodes.mock.calls.length).toBe(2);
  expect(app.output).toBe(before);
});

test("lists the nodes with role, version and lag, and reads statistics only for the node on the screen", async () => {
  const { backend, cluster } = await openWithMembers([member(1), member(2, { behind: 1536 }), member(3)]);
  const app = await openConsole(backend, { size: [200, 40] });
  await app.sees("3 of 3 nodes");
  await app.sees(/all well.*db1:2113 leader 24.10.5 ● db2:2113 follower 24.10.5 -1.5 KiB .*in sync/, "cluster");
  expect(cluster.stats).not.toHaveBeenCalled();
  await app.press("4", "j").sees(/Behind 1.5 KiB .*Processor 42% Memory 2 GiB/, "detail");
  await app.sees(/4 GiB free Disk used \S+ 75% 25 GiB free Busy queues \S+ 80% Writer \(12\)/, "detail");
  await app.press("]").sees("Writer 12 900 80% 1,500/s Write Timer 0 3 1% 9/s", "detail");
  expect(cluster.stats).not.toHaveBeenCalledWith("db3:2113");
  expect(cluster.scavenges).not.toHaveBeenCalled();
});

test("the first frame does not wait for the nodes, and charts draw nothing before their first sample", async () => {
  const { backend, cluster, state } = await openWithMembers();
  const answers = [];
  cluster.nodes.mockImplementationOnce(() => new Promise((resolve) => answers.push(resolve)));
  cluster.stats.mockImplementationOnce(() => new Promise((resolve) => answers.push(resolve)));
  const app = await openConsole(backend, { waitsForNodes: false });
  await app.sees("4 Cluster …");
  answers[0](state.nodes);
  await app.press("4").sees("Processor Memory no samples yet no samples yet", "detail");
  answers[1](STATS);
  await app.sees("Processor 42%", "detail");
  const columns = app
    .text("detail")
    .split("\n")
    .flatMap((row) => [...row.matchAll(/(?<![█░])[▁-█](?![█░])/g)]);
  expect(new Set(columns.map(({ index }) => index)).size).toBe(2);
});

test("at 80×24 the title line names the trouble, and ! goes to a dead node and to a missing leader", async () => {
  const { backend, cluster, state } = await openWithMembers([member(1), member(2), member(3, { isAlive: false })]);
  const app = await openConsole(backend, { size: [80, 24] });
  expect(app.text("cluster")).toMatch(/^╶─ 4 Cluster ─+ ✕ 1 dead ─╴$/);
  await app.sees("✕ 2 of 3 nodes");
  await app.press("!").sees(/db3:2113 ✕ dead .*dead, or cut off/, "detail");
  await app.press("s").sees("db3:2113 is dead. Select a live node.");
  expect(cluster.stats).not.toHaveBeenCalledWith("db3:2113");

  state.nodes = [1, 2, 3].map((number) => member(number, { role: "unknown", behind: null }));
  await app.press("1").sees("4 Cluster ✕ no leader");
  await app.press("!").sees(/db1:2113 .*There is no leader, .* 3 of 3 are alive/, "detail");
  await app.press("R").sees("There is no leader to resign.");
});

test("while the nodes cannot be read, neither the header nor the title line says that they are well", async () => {
  const { backend, cluster } = await openWithMembers();
  const app = await openConsole(backend, { size: [80, 24] });
  cluster.nodes.mockRejectedValue(new EstuiError("unavailable", "No node answers."));
  await app.sees(/\? of 3 nodes.*4 Cluster stale/);
});

test("an election is recorded while another pane has the focus", async () => {
  const { backend, cluster } = await openWithMembers();
  const app = await openConsole(backend, { size: [120, 36] });
  await cluster.resign();
  await app.sees("1 election", "cluster");
  await app.press("4", "]", "]").sees(/db2:2113 db1:2113 8 \d\d:\d\d:\d\d/, "detail");
});

test("the leader resigns only after a yes, and not if another node has taken over since the question", async () => {
  const { backend, cluster, state } = await openWithMembers();
  const app = await openConsole(backend);
  await app.press("4", "j", "R").seesInDialog("db1:2113 steps down");
  await app.press("n").stopsSeeing("steps down");
  await app.press("R").seesInDialog("db1:2113 steps down");
  state.nodes = [member(1, { role: "follower" }), member(2), member(3, { role: "leader" })];
  await app.press("y").sees("db1:2113 is no longer the leader");
  expect(cluster.resign).not.toHaveBeenCalled();
  await app.sees(/db3:2113 leader/, "cluster");
  await app.press("R").seesInDialog("db3:2113 steps down");
  await app.press("y").sees("db3:2113 has resigned.");
});

test("starts, watches and stops a scavenge of the selected node, whose history leaves out other nodes", async () => {
  const { backend, cluster, state } = await openWithMembers();
  const old = { id: "old", startedAt: 0, durationMs: 120_000, events: null, bytes: 3072, error: null };
  state.scavenges = [
    { ...old, node: "db2:2113", state: "failed", error: "Disk \x1b[2Jfull" },
    { ...old, node: "db1:2113", state: "completed" },
  ];
  const app = await openConsole(backend, { size: [120, 36] });
  await app.press("4", "j", "x").sees("No scavenge is running on db2:2113.");
  await app.press("s").seesInDialog("Only db2:2113 is scavenged");
  expect(cluster.startScavenge).not.toHaveBeenCalled();
  await app.press("y").sees(/running \S+ [1-9] s ✕ failed Disk .\[2Jfull \S+ 2 min 3 KiB/, "detail");
  expect(app.words("detail")).not.toContain("completed");
  await app.press("x").seesInDialog("Stop the scavenge?");
  await app.press("y").sees("○ stopped", "detail");
  expect(cluster.stopScavenge.mock.calls).toEqual([["db2:2113"]]);
});

test.each([
  ["R", "resign"],
  ["s", "startScavenge"],
  ["x", "stopScavenge"],
])("%s is refused in read-only mode, and needs the node's name in production", async (key, method) => {
  const { backend, cluster } = await openWithMembers();
  await cluster.startScavenge("db1:2113");
  cluster.startScavenge.mockClear();
  await (await openConsole(readOnly(backend))).press("4", key).sees("Read-only mode refuses every write.");

  const app = await openConsole(backend, { target: { name: "prod", isProduction: true } });
  await app.press("4", "z", key).seesInDialog("Type db1:2113 to go ahead.");
  await app.press("y", "Enter").sees("Type db1:2113 to go ahead, or press Esc.");
  expect(cluster[method]).not.toHaveBeenCalled();
  app.press("Backspace", "db1:2113", "Enter");
  await expect.poll(() => cluster[method].mock.calls.length).toBe(1);
});

test("a missing right disables its own feature and is named there", async () => {
  const unavailable = { scavenge: "Scavenges need $ops.", "node-stats": "Statistics need a user." };
  const { backend, cluster } = await openWithMembers(undefined, unavailable);
  const app = await openConsole(backend);
  await app.press("4").sees(/Role leader.* Statistics need a user\./, "detail");
  await app.press("s").sees("Scavenges need $ops.");
  await app.press("[").sees("Scavenges need $ops.", "detail");
  await app.press("R").seesInDialog("steps down");
  expect(cluster.stats).not.toHaveBeenCalled();
  expect(cluster.scavenges).not.toHaveBeenCalled();
});

test.each([
  [["node1.db.example.com:2113", "node2.db.example.com:2113"], /● node1 leader .*● node2 follower/],
  [["127.0.0.1:2113", "127.0.0.1:2114"], /● :2113 leader .*● :2114 follower/],
  [["192.168.100.201:2113", "192.168.100.202:2113"], /● ….*\.201 leader .*● ….*\.202 follower/],
])("a narrow list keeps what tells %j apart", async (addresses, expected) => {
  const { backend } = await openWithMembers(addresses.map((address, index) => member(index + 1, { address })));
  await (await openConsole(backend, { size: [80, 24] })).press("4").sees(expected, "cluster");
});

test("over a connection, a running scavenge shows the last chunk that its node has recorded", async () => {
  const { url, store, members } = await scriptedCluster();
  const remote = openRemote(parseConnection(url));
  onTestFinished(() => remote.close());
  const { id } = await remote.cluster.startScavenge(members[1].address);
  await append(store, `$scavenges-${id}`, "$scavengeChunksCompleted", '{"chunkEndNumber":3}', '{"chunkEndNumber":4}');
  const app = await openConsole(remote, { size: [80, 24] });
  await app.press("4", "j").sees("Processor 12% Memory 512 MiB", "detail");
  await app.press("[").sees("running past chunk 4", "detail");
});
