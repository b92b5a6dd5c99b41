import { chmodSync, readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { upTo } from "../../support/follow.ts";
import { oldStore } from "../../support/maintenance.ts";
import { serveStore } from "../../support/server.ts";
import { importStreams } from "../../support/stream-lists.ts";
import { expectRefusal, NODE_OBEYING_PERMISSIONS, workspace } from "../workspace.ts";

const TIME = expect.stringMatching(/^\d{4}-.*Z$/);

describe.for(["a store", "a server"])("on %s", (kind) => {
  async function createWorkspaceWithStreams(names: string[]) {
    const { store, url } = await serveStore();
    await importStreams(store.streams, names);
    return workspace(kind === "a store" ? { ESTUI_DB: store.path } : { ESTUI_DB: "", ESTUI_URL: url });
  }

  test("--sort orders the streams, and only recent adds lastWrite", async () => {
    const cli = await createWorkspaceWithStreams(["order-2", "order-10", "order-9"]);
    const rows = (ids: number[], extraFields = {}) =>
      ids.map((id) => ({ stream: `order-${id}`, revision: 0, events: 1, ...extraFields }));
    expect(await cli.json("streams")).toEqual(rows([10, 2, 9]));
    expect(await cli.json("streams", "--sort", "name")).toEqual(rows([2, 9, 10]));
    expect(await cli.json("streams", "--sort", "recent")).toEqual(rows([9, 10, 2], { lastWrite: TIME }));
    expect(await cli.ok("streams", "--sort", "recent")).toMatch(/LAST WRITE.*\norder-9 .*Z\n/);
  });

  test("--categories counts streams, and mentions those without a category only in text output", async () => {
    const cli = await createWorkspaceWithStreams(["v9-1", "v10-1", "v10-2", "plain"]);
    expect(await cli.run("streams", "--categories", "--json")).toEqual({
      status: 0,
      stdout: '{"category":"v9","streams":1}\n{"category":"v10","streams":2}\n',
      stderr: "",
    });
    expect(await cli.run("streams", "--categories")).toMatchObject({
      stdout: "CATEGORY  STREAMS\nv9              1\nv10             2\n",
      stderr: expect.stringContaining("1 stream has no category"),
    });
    expect(await cli.json("streams", "--categories", "--sort", "recent", "--filter", "V1")).toEqual([
      { category: "v10", streams: 2, lastWrite: TIME },
    ]);
    expect((await cli.run("streams", "--categories", "--filter", "none")).stderr).toContain("No category matches");
  });

  test("a list of several pages is complete", async () => {
    const categories = upTo(1_100).map((n) => `c${n}`);
    const cli = await createWorkspaceWithStreams(["plain", ...categories.map((category) => `${category}-1`)]);
    expect((await cli.json("streams", "--categories")).map((row) => row.category)).toEqual(categories);
    const recent = await cli.json("streams", "--sort", "recent", "--filter", "-");
    expect(recent.map((row) => row.stream)).toEqual(categories.map((category) => `${category}-1`).reverse());
  });
});

test("streams filters by name and category, and aligns names with wide characters", async () => {
  const cli = workspace();
  await cli.seedEvents(["order-1", "T"], ["order-1", "T"], ["注文-1", "T"], ["Reorder", "T"]);
  const names = async (...flags: string[]) => (await cli.json("streams", ...flags)).map((line) => line.stream);
  expect(await cli.json("streams", "--category", "order")).toEqual([{ stream: "order-1", revision: 1, events: 2 }]);
  expect(await names("--filter", "ORDER")).toEqual(["Reorder", "order-1"]);
  expect(await names("--system")).toEqual(expect.arrayContaining(["$ce-order", "order-1"]));
  expect((await cli.ok("streams")).split("\n").slice(2, 4)).toEqual([
    "order-1       2         1",
    "注文-1        1         0",
  ]);
});

test("an unknown order and conflicting flags are rejected", async () => {
  const cli = workspace();
  expectRefusal(await cli.run("streams", "--sort", "size"), 2, "name, recent");
  expectRefusal(await cli.run("streams", "--categories", "--category", "a"), 2, "only one of them");
});

test("a store without the order index can be sorted in a read-only folder, and is not modified", async () => {
  const cli = workspace({}, NODE_OBEYING_PERMISSIONS);
  const path = oldStore("", cli.folder);
  const before = readFileSync(path);
  onTestFinished(() => chmodSync(cli.folder, 0o755));
  chmodSync(cli.folder, 0o555);
  expect(await cli.json("streams", "--categories")).toEqual([{ category: "order", streams: 3 }]);
  expect(await cli.json("streams", "--sort", "recent")).toHaveLength(4);
  expect([cli.listFiles(), readFileSync(path).equals(before)]).toEqual([["store.db"], true]);
});
