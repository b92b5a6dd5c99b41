import { expect, test } from "vitest";
import { CheckpointKeeper } from "../../../src/ops/read-models/checkpoints.ts";
import { oldStore } from "../../support/maintenance.ts";
import { serveStore } from "../../support/server.ts";
import { openStore } from "../../support/store.ts";
import { expectRefusal, workspace } from "../workspace.ts";

test("backup overwrites a file only with --yes, and the copy passes check", async () => {
  const cli = workspace();
  oldStore("", cli.folder);
  cli.write("copy.db", "mine");
  expectRefusal(await cli.run("backup", "copy.db"), 3, "--yes");
  expect(await cli.json("backup", "copy.db", "--yes")).toMatchObject([{ file: "copy.db" }]);
  const [reports, piped] = await Promise.all([cli.json("check", "--db", "copy.db"), cli.ok("backup", "-")]);
  expect(reports.map(({ status }) => status)).toEqual(Array(4).fill("sound"));
  expect(piped).toMatch(/^SQLite format 3/);
  expect(cli.listFiles()).toEqual(["copy.db", "store.db"]);
});

test.each([[["check"]], [["backup", "-"]]])("%j leaves no extra files beside a closed store", async (args) => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  await cli.ok(...args);
  expect(cli.listFiles()).toEqual(["store.db"]);
});

test("check names the corrupt part of a store, and exits 6", async () => {
  const cli = workspace();
  oldStore("UPDATE totals SET user_streams = 9", cli.folder);
  expect(await cli.run("check")).toEqual({
    status: 6,
    stdout: expect.stringMatching(/revisions +damaged\n {2}The count of streams/),
    stderr: expect.stringContaining("store.db is damaged: revisions."),
  });
});

test("check and backup reject a server as their target", async () => {
  const cli = workspace();
  const { url } = await serveStore();
  const results = await Promise.all([["check"], ["backup", "x.db"]].map((args) => cli.run(...args, "--url", url)));
  for (const result of results) expectRefusal(result, 3, "not on a server");
});

test("read-models lists each read model with its lag", async () => {
  const cli = workspace();
  const { streams } = await openStore({ path: oldStore("", cli.folder), runEngine: false });
  await new CheckpointKeeper(streams, "orders", "$ce-order").save(24);
  expect(await cli.json("read-models")).toMatchObject([
    { name: "orders", source: "$ce-order", checkpoint: 24, lag: 5 },
  ]);
});
