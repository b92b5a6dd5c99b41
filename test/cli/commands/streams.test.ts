import { chmodSync, readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { upTo } from "../../support/follow.ts";
import { oldStore } from "../../support/maintenance.ts";
import { serveStore } from "../../support/server.ts";
import { importStreams } from "../../support/stream-lists.ts";
import { expectRefusal, NODE_OBEYING_PERMISSIONS, workspace } from "../workspace.ts";

const TIME = expect.stringMatching(/^\d{4}-.*Z$/);

describe.for(["a store", "a server"])("on %s", (kind) => {
  async function workspaceWith(names: string[]) {
    const { store, url } = await serveStore();
    await importStreams(store.streams, names);
    return workspace(kind === "a store" ? { ESTUI_DB: store.path } : { ESTUI_DB: "", ESTUI_URL: url });
  }

  test("--sort orders the streams, and only recent adds a key", async () => {
    const work = await workspaceWith(["order-2", "order-10", "order-9"]);
    const rows = (ids: number[], more = {}) =>
      ids.map((id) => ({ stream: `order-${id}`, revision: 0, events: 1, ...more }));
    expect(await work.json("streams")).toEqual(rows([10, 2, 9]));
    expect(await work.json("streams", "--sort", "name")).toEqual(rows([2, 9, 10]));
    expect(await work.json("streams", "--sort", "recent")).toEqual(rows([9, 10, 2], { lastWrite: TIME }));
    expect(await work.ok("streams", "--sort", "recent")).toMatch(/LAST WRITE.*\norder-9 .*Z\n/);
  });

  test("--categories counts, and only tells people of the streams that have none", async () => {
    const work = await workspaceWith(["v9-1", "v10-1", "v10-2", "plain"]);
    expect(await work.run("streams", "--categories", "--json")).toEqual({
      status: 0,
      stdout: '{"category":"v9","streams":1}\n{"category":"v10","streams":2}\n',
      stderr: "",
    });
    expect(await work.run("streams", "--categories")).toMatchObject({
      stdout: "CATEGORY  STREAMS\nv9              1\nv10             2\n",
      stderr: expect.stringContaining("1 stream has no category"),
    });
    expect(await work.json("streams", "--categories", "--sort", "recent", "--filter", "V1")).toEqual([
      { category: "v10", streams: 2, lastWrite: TIME },
    ]);
    expect((await work.run("streams", "--categories", "--filter", "none")).stderr).toContain("No category matches");
  });

  test("a list of several pages is whole", async () => {
    const categories = upTo(1_100).map((n) => `c${n}`);
    const work = await workspaceWith(["plain", ...categories.map((category) => `${category}-1`)]);
    expect((await work.json("streams", "--categories")).map((row) => row.category)).toEqual(categories);
    const recent = await work.json("streams", "--sort", "recent", "--filter", "-");
    expect(recent.map((row) => row.stream)).toEqual(categories.map((category) => `${category}-1`).reverse());
  });
});

test("an unknown order and conflicting flags are refused", async () => {
  const work = workspace();
  expectRefusal(await work.run("streams", "--sort", "size"), 2, "name, recent");
  expectRefusal(await work.run("streams", "--categories", "--category", "a"), 2, "only one of them");
});

test("a store without the index is sorted in a read-only folder, and left as it is", async () => {
  const work = workspace({}, NODE_OBEYING_PERMISSIONS);
  const path = oldStore("", work.folder);
  const before = readFileSync(path);
  onTestFinished(() => chmodSync(work.folder, 0o755));
  chmodSync(work.folder, 0o555);
  expect(await work.json("streams", "--categories")).toEqual([{ category: "order", streams: 3 }]);
  expect(await work.json("streams", "--sort", "recent")).toHaveLength(4);
  expect([work.files(), readFileSync(path).equals(before)]).toEqual([["store.db"], true]);
});
