import { expect, test } from "vitest";
import { startServe } from "../../support/serve-command.ts";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const ROUTER = 'fromAll().when({ Placed: (state, event) => { emit("mail", "Sent", {}); } });';

test("a store is copied to a server and back, and a second copy adds nothing", async () => {
  const cli = workspace();
  const { url } = await startServe(workspace());
  await cli.seedEvents(["order-1", "Placed"], ["order-2", "Placed"], ["order-1", "Paid"]);
  await cli.project("router", ROUTER, "--emit");
  await cli.ok("projection", "config", "router", "maxWriteBatchLength=7", "--restart");
  await cli.ok("projection", "wait", "router");

  expect(await cli.json("copy", "--to", url)).toMatchObject([
    { copied: 3, projections: ["router"], leftOut: { events: { emitted: 2 } } },
  ]);
  await cli.ok("--url", url, "projection", "wait", "router");
  expect(await cli.json("--url", url, "streams", "--filter", "mail")).toEqual([
    { stream: "mail", revision: 1, events: 2, owner: "router" },
  ]);
  expect(await cli.json("copy", "--to", url)).toMatchObject([{ copied: 0, skipped: 3, projections: [] }]);

  await cli.ok("--url", url, "copy", "--to", "back.db");
  const ids = async (db: string) => parseJsonLines(await cli.ok("export", "--db", db)).map(({ id }) => id);
  expect(await ids("back.db")).toEqual(await ids("store.db"));
  expect(await cli.json("--db", "back.db", "projection", "config", "router")).toMatchObject([
    { emitEnabled: true, maxWriteBatchLength: 7 },
  ]);
});

test("a truncated stream has the same events on a server, and broken links are reported", async () => {
  const cli = workspace();
  const { url } = await startServe(workspace());
  await cli.seedEvents(["cut", "A"], ["cut", "B"], ["cut", "C"], ["$$cut", "$metadata", { $tb: 2, owner: "me" }]);
  await cli.pipe('{"stream":"picks","type":"$>","dataText":"2@cut","json":false}', "import", "-");

  expect(await cli.json("copy", "--to", url)).toMatchObject([
    { copied: 2, leftOut: { events: { hidden: 2 } }, brokenLinks: ["0@picks"] },
  ]);
  expect(await cli.json("--url", url, "read", "cut")).toMatchObject([{ type: "C", revision: 0 }]);
  expect(await cli.json("--url", url, "stream", "metadata", "cut")).toEqual([{ owner: "me" }]);
  expectRefusal(
    await cli.pipe((await cli.ok("export", "cut")).replaceAll("cut", "new"), "--url", url, "import", "-"),
    2,
    "$tb",
  );

  expect(await cli.json("copy", "--to", "other.db")).toMatchObject([{ brokenLinks: [] }]);
  expect(await cli.json("--db", "other.db", "stream", "metadata", "cut")).toEqual([{ $tb: 2, owner: "me" }]);
});

test("copying named streams keeps the log's order across pages, and a misspelt name creates no file", async () => {
  const cli = workspace();
  const events = Array.from({ length: 2_400 }, (_, n): [string, string, number] => [n % 4 ? "a" : "b", "Seen", n]);
  await cli.seedEvents(...events, ["c", "Seen"]);
  expectRefusal(await cli.run("copy", "a", "typo", "--to", "part.db"), 4, "typo");
  expectRefusal(await cli.run("copy", "--to", "stagign"), 4, "no context");
  expect(cli.listFiles()).not.toContain("part.db");
  expect(await cli.ok("copy", "b", "a", "--to", "part.db")).toBe("Copied 2,400 events.\n");
  const copied = parseJsonLines(await cli.ok("export", "--db", "part.db"));
  expect(copied.map(({ data }) => data)).toEqual(events.map(([, , n]) => n));
});

test("export, import and copy report the groups that they carry, and do not count them as events", async () => {
  const cli = workspace();
  await cli.seedEvents(["jobs", "Job"], ["jobs", "Job"]);
  const withoutGroups = await cli.ok("export");
  await cli.ok(
    "subscription",
    "create",
    "jobs",
    "workers",
    "checkPointUpperBound=1",
    "checkPointLowerBound=1",
    "--from",
    "start",
  );
  await cli.ok("subscription", "consume", "jobs", "workers", "--count", "1", "--reply", "park", "--reason", "no disk");
  const exported = await cli.ok("export");
  expect(parseJsonLines(exported.replace(withoutGroups, "")).map(({ type }) => type)).toEqual([
    "$ParkedMessage",
    "$Subscription",
  ]);

  cli.write("shop.ndjson", exported);
  expect(await cli.run("--db", "new.db", "import", "shop.ndjson")).toEqual({
    status: 0,
    stdout: "Imported 2 events and 1 group.\n",
    stderr: "",
  });
  const rerun = await cli.run("--db", "new.db", "import", "shop.ndjson", "--json");
  expect(JSON.parse(rerun.stdout)).toEqual({
    imported: 0,
    skipped: 2,
    subscriptions: [],
    leftOut: { subscriptions: [] },
  });
  expect(rerun.stderr).toContain('already has the group "workers" on "jobs"');

  await cli.ok("--db", "used.db", "append", "jobs", "Job");
  const copied = await cli.run("--db", "new.db", "copy", "--to", "used.db", "--json");
  expect(JSON.parse(copied.stdout)).toMatchObject({
    copied: 2,
    subscriptions: [{ stream: "jobs", group: "workers", parked: 1, mayRepeat: true }],
  });
  expect(copied.stderr).toMatch(/^warning: .* may deliver answered events again/);
  expect(await cli.json("--db", "used.db", "subscription", "parked", "jobs", "workers")).toMatchObject([
    { reason: "no disk" },
  ]);
});
