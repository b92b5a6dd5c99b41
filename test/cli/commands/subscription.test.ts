import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { appendParked } from "../../support/parked.ts";
import { serveStore } from "../../support/server.ts";
import { numbered, openStore } from "../../support/store.ts";
import { expectRefusal, PROGRAM, parseJsonLines, workspace } from "../workspace.ts";

const ID = { stream: "jobs", group: "mailer" };
const command = (name: string, ...args: string[]) => ["subscription", name, "jobs", "mailer", ...args];

/** Creates a workspace whose store has a group at the start of `jobs`. The test's own handle runs no engine. */
async function workspaceWithGroup(events: number, config = {}) {
  const cli = workspace();
  const store = await openStore({ path: join(cli.folder, "store.db"), runEngine: false });
  await store.streams.append("jobs", numbered("Job", events));
  await store.subscriptions.create(ID, { startFrom: "start", ...config });
  return { cli, store };
}

const revisionsOf = (events) => events.map(({ revision }) => revision);

test("messages are consumed, parked, summarised, replayed and discarded, with no other process running", async () => {
  const cli = workspace();
  await cli.ok(...command("create", "--from", "start"));
  await cli.seedEvents(...["A", "B", "B", "A", "A"].map((type, n) => ["jobs", type, { n }]));
  const events = await cli.json("read", "jobs");
  const park = (count: string, reason: string) =>
    cli.json(...command("consume", "--count", count, "--reply", "park", "--reason", reason));
  expect(await park("2", "no order-1")).toEqual(events.slice(0, 2));
  expect(await park("1", "no order-22")).toEqual(events.slice(2, 3));
  expect(await cli.json("subscription", "list")).toMatchObject([
    { ...ID, health: "no-consumers", lag: 2, consumers: 0, inFlight: 0, parked: 3 },
  ]);
  const time = expect.stringMatching(/^\d{4}-.*Z$/);
  expect(await cli.json(...command("parked", "--summary"))).toEqual([
    { reason: "no order-*", type: "B", count: 2, oldest: time, newest: time },
    { reason: "no order-1", type: "A", count: 1, oldest: time, newest: time },
  ]);
  expect(await cli.json(...command("replay", "--only", "1"))).toMatchObject([{ count: 1, numbers: [[1, 1]] }]);
  expectRefusal(await cli.run(...command("discard", "--count", "1")), 3, /oldest parked message \(number 0\).*--yes/);
  await cli.ok(...command("discard", "--count", "1", "--yes"));
  expect(await cli.json(...command("parked"))).toEqual([
    { number: 2, reason: "no order-22", parkedAt: time, target: { stream: "jobs", revision: 2 }, event: events[2] },
  ]);
  expect(revisionsOf(await cli.json(...command("consume", "--count", "3"))).sort()).toEqual([1, 3, 4]);
  expectRefusal(await cli.run(...command("delete")), 3, "1 parked message");
  await cli.ok(...command("delete", "--yes"));
  expectRefusal(await cli.run(...command("parked")), 4, "There is no group");
});

test("--type matches whole names, and --prefix the start of a stream's name", async () => {
  const cli = workspace();
  await cli.seedEvents(["user-1", "a.bc"], ["user-1", "axb"], ["o,rder-1", "a.b"]);
  for (const filter of [
    ["--type", "a.b", "--type", "c"],
    ["--prefix", "o"],
    ["--prefix", "o,r", "--prefix", "u,ser"],
  ]) {
    await cli.ok("subscription", "create", "$all", filter[1], "--from", "start", ...filter);
    expect(await cli.json("subscription", "consume", "$all", filter[1], "--count", "1")).toMatchObject([
      { type: "a.b" },
    ]);
  }
});

test("bad settings and flags are rejected before a store is created", async () => {
  const cli = workspace();
  const cases: [string[], string][] = [
    [command("create", "maxRetrycount=1"), "Did you mean maxRetryCount?"],
    [command("create", "messageTimeout=5s"), "messageTimeout must be a whole number"],
    [command("create", "--prefix", "a"), "Only a group on $all"],
    [command("create", "--prefix", "a", "--type", "B"), "not both"],
    [command("create", "startFrom=3", "--from", "end"), "disagree"],
    [command("replay", "--count", "1", "--only", "2"), "cannot be used with"],
    [command("consume", "--reason", "x"), "An ack has no reason"],
  ];
  await Promise.all(cases.map(async ([args, cause]) => expectRefusal(await cli.run(...args), 2, cause)));
  expect(cli.listFiles()).toEqual([]);
});

test("config changes only the named settings, and asks before it drops a consumer", async () => {
  const { cli, store } = await workspaceWithGroup(1, { maxRetryCount: 3, maxSubscriberCount: 2 });
  const before = (await store.subscriptions.status(ID)).config;
  const consumer = cli.start(command("consume"));
  await expect.poll(() => consumer.output.stdout).toContain("0@jobs");
  const change = command("config", "maxSubscriberCount=unbounded", "consumerStrategyName=pinned");
  expectRefusal(await cli.run(...change), 3, "drops its 1 consumer");
  expect(await cli.json(...change, "--yes")).toEqual([
    { ...before, maxSubscriberCount: 0, consumerStrategyName: "Pinned" },
  ]);
  expect(await cli.ok(...command("config"))).toMatch(/^maxRetryCount +3 +10 +Retries/m);
  await store.streams.append("jobs", numbered("Job", 1));
  await expect.poll(() => consumer.output.stdout).toContain("1@jobs");
  consumer.child.kill("SIGINT");
  expect(await consumer.done).toMatchObject({ status: 0, stderr: expect.stringContaining("Connected again.") });
  expect(await store.subscriptions.status(ID)).toMatchObject({ lag: 0 });
});

test("read-only mode and a production context refuse every write, and allow a dry run", async () => {
  const { cli, store } = await workspaceWithGroup(2);
  await appendParked(store, ID, [["0@jobs", "no"]]);
  await cli.ok("context", "add", "prod", "store.db", "--production");
  const logBefore = await store.streams.read("$all", { backwards: true, count: 1 });
  const writes = [
    ["subscription", "create", "jobs", "other"],
    command("config", "maxRetryCount=1"),
    ...["delete", "replay", "discard", "consume"].map((name) => command(name)),
  ];
  for (const args of writes) {
    const [readOnly, production] = await Promise.all([
      cli.run(...args, "--read-only", "--yes"),
      cli.run(...args, "--context", "prod"),
    ]);
    expectRefusal(readOnly, 3, "Read-only");
    expectRefusal(production, 3, '"prod" is production');
  }
  for (const action of ["replay", "discard"]) {
    expect(await cli.json(...command(action, "--dry-run", "--read-only"))).toMatchObject([{ count: 1, dryRun: true }]);
  }
  await cli.ok(...command("replay", "--dry-run", "--context", "prod"));
  expect(await store.streams.read("$all", { backwards: true, count: 1 })).toEqual(logBefore);
});

test("consume answers nothing that a closed pipe did not take", async () => {
  const { cli, store } = await workspaceWithGroup(3);
  const consumer = cli.start(command("consume"));
  consumer.child.stdout.destroy();
  expect(await consumer.done).toMatchObject({ status: 0, stderr: "" });
  expect(await store.subscriptions.status(ID)).toMatchObject({ lag: 3 });
});

test("on a server the oldest messages are replayed, and single ones are refused", async () => {
  const cli = workspace();
  const { store, url } = await serveStore();
  await store.streams.append("jobs", numbered("Job", 3));
  await store.subscriptions.create(ID, { startFrom: "start" });
  const onServer = (name: string, ...args: string[]) => [...command(name, ...args), "--url", url];
  await cli.ok(...onServer("consume", "--count", "3", "--reply", "park"));
  await expect.poll(() => store.subscriptions.status(ID)).toMatchObject({ parked: 3 });
  expectRefusal(await cli.run(...onServer("replay", "--only", "1")), 3, /server/i);
  expect(await cli.json(...onServer("replay", "--count", "2"))).toMatchObject([{ count: 2, remaining: 1 }]);
  expect(await cli.json(...onServer("parked"))).toMatchObject([{ number: 2, event: { revision: 2 } }]);
});

test("a reason stays on one line and cannot control the terminal, and a missing event is null", async () => {
  const { cli, store } = await workspaceWithGroup(1);
  await appendParked(store, ID, [["5@gone", "\x1b[2Jfailed\n  at handler"]]);
  expect(await cli.ok(...command("parked"))).toMatch(/ 5@gone +\(gone\) +␛\[2Jfailed…\n$/);
  expect(await cli.json(...command("parked"))).toMatchObject([{ reason: "\x1b[2Jfailed\n  at handler", event: null }]);
});

test("the advice for a group with an awkward name can be run as printed", async () => {
  const cli = workspace();
  const names = ["--", "$ce-order", "-it's $HOME"];
  await cli.seedEvents(["order-1", "Placed"]);
  await cli.ok("subscription", "create", "--from", "start", ...names);
  const explain = async () => parseJsonLines(await cli.ok("subscription", "explain", "--json", ...names));
  const { remedy } = (await explain()).find(({ code }) => code === "links-not-resolved");
  const script = `estui() { "$NODE" "$PROGRAM" "$@"; }; ${/estui .*(?=\.$)/.exec(remedy)[0]}`;
  const env = { ...cli.env, NODE: process.execPath, PROGRAM };
  expect(spawnSync("bash", ["-c", script], { cwd: cli.folder, env })).toMatchObject({ status: 0 });
  expect(await explain()).toMatchObject([{ code: "no-consumers" }]);
});

test("completion offers the streams that have groups, and then their groups", async () => {
  const { cli, store } = await workspaceWithGroup(1);
  await store.subscriptions.create({ stream: "other", group: "audit" });
  const complete = (...line: string[]) => cli.ok("completion", "zsh", "--", "estui", "subscription", ...line);
  expect(await complete("status", "j")).toBe("words\njobs\n");
  expect(await complete("replay", "--count", "1", "jobs", "")).toBe("words\nmailer\n");
});
