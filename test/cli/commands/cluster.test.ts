import { expect, test } from "vitest";
import { faultProxy } from "../../support/proxy.ts";
import { scriptedCluster } from "../../support/scripted-cluster.ts";
import { serveStore } from "../../support/server.ts";
import { event } from "../../support/store.ts";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const workspaceOn = ({ url }) => workspace({ ESTUI_DB: "", ESTUI_URL: url });

test("cluster --stats prints every node, and says why one has no figures", async () => {
  const scripted = await scriptedCluster();
  const [leader, follower, dead] = scripted.members;
  follower.writerCheckpoint -= 2048;
  follower.stats["es-queue-\u001b[31mred-length"] = 99;
  scripted.kill(dead);
  const cli = workspaceOn(scripted);
  const [lines, text] = await Promise.all([cli.json("cluster", "--stats"), cli.run("cluster", "--stats")]);
  expect(lines).toMatchObject([
    { address: leader.address, role: "leader", alive: true, version: "26.2.0", behind: 0, connected: true },
    { address: follower.address, behind: 2048, stats: { cpuPercent: 12.5 }, statsError: null },
    { address: dead.address, alive: false, stats: null, statsError: `${dead.address} is dead.` },
  ]);
  expect(text).toMatchObject({ status: 0, stderr: `warning: ${dead.address} is dead.\n` });
  expect(text.stdout).toMatch(/follower +yes +26.2.0 +2 KiB.*75 GiB of 100 GiB.*␛\[31mred +99/s);
});

test("an embedded store is one line, and is neither resigned nor scavenged", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  const [lines, resign, scavenge] = await Promise.all([
    cli.json("cluster"),
    cli.run("cluster", "resign", "--yes"),
    cli.run("scavenge", "--dry-run"),
  ]);
  expect(lines).toMatchObject([{ role: "embedded", alive: true, behind: 0, bytes: expect.any(Number), engine: null }]);
  expectRefusal(resign, 3, "no leader to resign");
  expectRefusal(scavenge, 3, "cannot be scavenged");
});

test("no write reaches a node unconfirmed, in read-only mode, or through a misspelt command", async () => {
  const scripted = await scriptedCluster();
  scripted.members[1].scavengeId = "running";
  const cli = workspaceOn(scripted);
  const writes = [["cluster", "resign"], ["scavenge"], ["scavenge", "stop"]];
  const refusals = [
    ...writes.map((args) => [args, 3, "Add --yes"]),
    ...writes.map((args) => [[...args, "--yes", "--read-only"], 3, "Read-only"]),
    [["scavenge", "stauts", "--yes"], 2, "Did you mean status?"],
    [["scavenge", "stop", "--dry-run", "--yes"], 2, "--dry-run does not go with"],
  ];
  await Promise.all(
    refusals.map(async ([args, status, cause]) => expectRefusal(await cli.run(...args), status, cause)),
  );
  expect(await cli.json("scavenge", "--dry-run", "--read-only")).toEqual([
    { node: scripted.members[0].address, events: null, bytes: null, dryRun: true },
  ]);
  expect(scripted.members.map(({ state, scavengeId }) => [state, scavengeId])).toEqual([
    ["Leader", ""],
    ["Follower", "running"],
    ["Follower", ""],
  ]);
});

test("in production, a resign needs the leader's address typed, and reports the next leader", async () => {
  const scripted = await scriptedCluster();
  const [leader, next] = scripted.members;
  await scripted.store.streams.append("$server-info", [event("$ServerInfo", { production: true })]);
  const terminal = workspaceOn(scripted).startInTerminal(["cluster", "resign"]);
  await expect.poll(terminal.text).toContain(`Type ${leader.address} to go ahead`);
  terminal.pty.write(`${leader.address}\r`);
  expect(await terminal.done).toBe(0);
  expect(terminal.text()).toContain(`${leader.address} has resigned. ${next.address} is the leader now.`);
});

test("a scavenge is started on a named node, awaited, listed and stopped", async () => {
  const scripted = await scriptedCluster();
  const [, first, second] = scripted.members;
  const cli = workspaceOn(scripted);
  const [completing, stopping] = [first, second].map(({ address }) =>
    cli.start(["scavenge", "--node", address, "--wait", "--yes", "--json"]),
  );
  await expect.poll(() => [completing, stopping].every(({ output }) => output.stderr.includes("Started"))).toBe(true);
  expectRefusal(await cli.run("scavenge", "stop", "--yes"), 2, "Name one with --node");
  await scripted.finishScavenge(first);
  expect(parseJsonLines((await completing.done).stdout)).toMatchObject([
    { node: first.address, state: "completed", events: null, bytes: 4096 },
  ]);
  expect(await cli.json("scavenge", "stop", "--yes")).toMatchObject([{ node: second.address, stopped: true }]);
  expect(await stopping.done).toMatchObject({ status: 1, stderr: expect.stringContaining("ended as stopped") });
  expect(await cli.json("scavenge", "status", "--node", second.address)).toMatchObject([{ state: "stopped" }]);
});

test("health exits 0, 1 or 6, and always 0 with --prometheus", async () => {
  const { store, port } = await serveStore();
  await store.streams.append("jobs", [event("Job")]);
  await store.subscriptions.create({ stream: "jobs", group: "g" }, { startFrom: "start" });
  const proxy = await faultProxy(port);
  const cli = workspaceOn(proxy);
  const [well, behind, metrics] = await Promise.all([
    cli.json("health"),
    cli.run("health", "--max-lag", "0", "--json"),
    cli.ok("health", "--max-lag", "0", "--prometheus"),
  ]);
  expect(new Set(well.map((line) => Object.keys(line).join()))).toEqual(new Set(["kind,name,ok,message"]));
  expect(behind.status).toBe(1);
  expect(parseJsonLines(behind.stdout).filter(({ ok }) => !ok)).toMatchObject([
    { kind: "subscription", name: "jobs::g" },
  ]);
  expect(metrics).toMatch(/^estui_up 1$.*^estui_healthy 0$/ms);

  proxy.down();
  const [unreachable, downMetrics] = await Promise.all([cli.run("health"), cli.ok("health", "--prometheus")]);
  expectRefusal(unreachable, 6, "refused the connection");
  expect(downMetrics).toMatch(/^estui_up 0$/m);
});
