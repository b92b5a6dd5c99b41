import { expect, test } from "vitest";
import { startServe } from "../../support/serve-command.ts";
import { expectRefusal, jsonLines, workspace } from "../workspace.ts";

const ROUTER = 'fromAll().when({ Placed: (state, event) => { emit("mail", "Sent", {}); } });';

test("a store goes to a server and back, and a second run adds nothing", async () => {
  const here = workspace();
  const { url } = await startServe(workspace());
  await here.given(["order-1", "Placed"], ["order-2", "Placed"], ["order-1", "Paid"]);
  await here.project("router", ROUTER, "--emit");
  await here.ok("projection", "config", "router", "maxWriteBatchLength=7", "--restart");
  await here.ok("projection", "wait", "router");

  expect(await here.json("copy", "--to", url)).toMatchObject([
    { copied: 3, projections: ["router"], leftOut: { events: { emitted: 2 } } },
  ]);
  await here.ok("--url", url, "projection", "wait", "router");
  expect(await here.json("--url", url, "streams", "--filter", "mail")).toEqual([
    { stream: "mail", revision: 1, events: 2, owner: "router" },
  ]);
  expect(await here.json("copy", "--to", url)).toMatchObject([{ copied: 0, skipped: 3, projections: [] }]);

  await here.ok("--url", url, "copy", "--to", "back.db");
  const ids = async (db: string) => jsonLines(await here.ok("export", "--db", db)).map(({ id }) => id);
  expect(await ids("back.db")).toEqual(await ids("store.db"));
  expect(await here.json("--db", "back.db", "projection", "config", "router")).toMatchObject([
    { emitEnabled: true, maxWriteBatchLength: 7 },
  ]);
});

test("a truncated stream shows the same events on a server, and links that no longer fit are reported", async () => {
  const here = workspace();
  const { url } = await startServe(workspace());
  await here.given(["cut", "A"], ["cut", "B"], ["cut", "C"], ["$$cut", "$metadata", { $tb: 2, owner: "me" }]);
  await here.pipe('{"stream":"picks","type":"$>","dataText":"2@cut","json":false}', "import", "-");

  expect(await here.json("copy", "--to", url)).toMatchObject([
    { copied: 2, leftOut: { events: { hidden: 2 } }, brokenLinks: ["0@picks"] },
  ]);
  expect(await here.json("--url", url, "read", "cut")).toMatchObject([{ type: "C", revision: 0 }]);
  expect(await here.json("--url", url, "stream", "metadata", "cut")).toEqual([{ owner: "me" }]);
  expectRefusal(
    await here.pipe((await here.ok("export", "cut")).replaceAll("cut", "new"), "--url", url, "import", "-"),
    2,
    "$tb",
  );

  expect(await here.json("copy", "--to", "other.db")).toMatchObject([{ brokenLinks: [] }]);
  expect(await here.json("--db", "other.db", "stream", "metadata", "cut")).toEqual([{ $tb: 2, owner: "me" }]);
});

test("named streams keep the order of the log across pages, and a misspelt name makes no file", async () => {
  const here = workspace();
  const events = Array.from({ length: 2_400 }, (_, n): [string, string, number] => [n % 4 ? "a" : "b", "Seen", n]);
  await here.given(...events, ["c", "Seen"]);
  expectRefusal(await here.run("copy", "a", "typo", "--to", "part.db"), 4, "typo");
  expectRefusal(await here.run("copy", "--to", "stagign"), 4, "no context");
  expect(here.files()).not.toContain("part.db");
  expect(await here.ok("copy", "b", "a", "--to", "part.db")).toBe("Copied 2,400 events.\n");
  const copied = jsonLines(await here.ok("export", "--db", "part.db"));
  expect(copied.map(({ data }) => data)).toEqual(events.map(([, , n]) => n));
});
