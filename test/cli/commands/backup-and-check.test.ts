import { expect, test } from "vitest";
import { CheckpointKeeper } from "../../../src/ops/read-models/checkpoints.ts";
import { oldStore } from "../../support/maintenance.ts";
import { serveStore } from "../../support/server.ts";
import { openStore } from "../../support/store.ts";
import { expectRefusal, workspace } from "../workspace.ts";

test("backup replaces a file only when told to, and its copy is sound", async () => {
  const work = workspace();
  oldStore("", work.folder);
  work.write("copy.db", "mine");
  expectRefusal(await work.run("backup", "copy.db"), 3, "--yes");
  expect(await work.json("backup", "copy.db", "--yes")).toMatchObject([{ file: "copy.db" }]);
  const [reports, piped] = await Promise.all([work.json("check", "--db", "copy.db"), work.ok("backup", "-")]);
  expect(reports.map(({ status }) => status)).toEqual(Array(4).fill("sound"));
  expect(piped).toMatch(/^SQLite format 3/);
  expect(work.files()).toEqual(["copy.db", "store.db"]);
});

test.each([[["check"]], [["backup", "-"]]])("%j leaves nothing beside a closed store", async (args) => {
  const work = workspace();
  await work.given(["a", "T"]);
  await work.ok(...args);
  expect(work.files()).toEqual(["store.db"]);
});

test("check says what is damaged, and exits 6", async () => {
  const work = workspace();
  oldStore("UPDATE totals SET user_streams = 9", work.folder);
  expect(await work.run("check")).toEqual({
    status: 6,
    stdout: expect.stringMatching(/revisions +damaged\n {2}The count of streams/),
    stderr: expect.stringContaining("store.db is damaged: revisions."),
  });
});

test("both refuse a server", async () => {
  const work = workspace();
  const { url } = await serveStore();
  const outcomes = await Promise.all([["check"], ["backup", "x.db"]].map((args) => work.run(...args, "--url", url)));
  for (const outcome of outcomes) expectRefusal(outcome, 3, "not on a server");
});

test("read-models lists each with its lag", async () => {
  const work = workspace();
  const { streams } = await openStore({ path: oldStore("", work.folder), runEngine: false });
  await new CheckpointKeeper(streams, "orders", "$ce-order").save(24);
  expect(await work.json("read-models")).toMatchObject([
    { name: "orders", source: "$ce-order", checkpoint: 24, lag: 5 },
  ]);
});
