import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freeStem } from "../../../src/ops/deploy/file-names.ts";
import { expectRefusal, workspace } from "../workspace.ts";

const counterSource = (stream: string, step = 1): string =>
  `fromStream("${stream}").when({\n  $init: () => ({ n: 0 }),\n  $any: (s) => { s.n += ${step}; },\n});\n`;

function createWorkspaceWithFiles(files: Record<string, string>): ReturnType<typeof workspace> {
  const cli = workspace();
  mkdirSync(join(cli.folder, "p"));
  for (const [file, text] of Object.entries(files)) cli.write(`p/${file}`, text);
  return cli;
}

test("deploy and pull preserve any projection name, and write only inside the folder", async () => {
  const names = ["../up", "/a/b", "..", "$mine", "Orders", "orders", "nul", "é".repeat(200)];
  const files = names.flatMap((name, index) => [
    [`${index}.js`, counterSource("a", index)],
    [`${index}.settings.json`, JSON.stringify({ name, maxWriteBatchLength: 7 })],
  ]);
  const cli = createWorkspaceWithFiles(Object.fromEntries(files));
  await cli.ok("projection", "deploy", "p");
  await cli.ok("projection", "pull", "out");
  expect(cli.listFiles().filter((file) => !file.startsWith("store.db"))).toEqual(["out", "p"]);
  const pulled = readdirSync(join(cli.folder, "out"));
  expect(new Set(pulled.map((file) => file.toLowerCase())).size).toBe(names.length * 2);
  expect(readFileSync(join(cli.folder, "out/Orders.settings.json"), "utf8")).toContain('"maxWriteBatchLength": 7');
  const plan = await cli.json("projection", "deploy", "out");
  expect(Object.fromEntries(plan.map(({ name, action }) => [name, action]))).toEqual(
    Object.fromEntries(names.map((name) => [name, "unchanged"])),
  );
  expect(freeStem("nul", new Set())).toMatch(/^_nul~/);
});

test("a deploy that resets needs confirmation, and rollback restores an earlier version", async () => {
  const cli = createWorkspaceWithFiles({ "n.js": counterSource("a") });
  await cli.seedEvents(["a", "E"], ["b", "E"], ["b", "E"]);
  await cli.ok("projection", "deploy", "p");
  cli.write("p/n.js", counterSource("b"));
  const unconfirmed = await cli.run("projection", "deploy", "p");
  expect(unconfirmed).toMatchObject({ status: 3, stdout: expect.stringMatching(/needs a reset.*from a to b/) });
  await cli.ok("projection", "deploy", "p", "--yes");
  expect(await cli.json("projection", "state", "n")).toEqual([{ n: 2 }]);
  await cli.ok("projection", "rollback", "n", "0", "--yes");
  expect(await cli.json("projection", "history", "n")).toMatchObject([
    { version: 0, change: "first" },
    { version: 1, change: "updated and reset", diff: expect.arrayContaining(['+ fromStream("b").when({']) },
    { version: 2, source: counterSource("a"), current: true },
  ]);
  expectRefusal(await cli.run("projection", "rollback", "n", "9"), 4, "no version 9");
});

test("deploy warns when it guesses a file's encoding", async () => {
  const cli = createWorkspaceWithFiles({});
  cli.write("p/a.js", Buffer.from(counterSource("café"), "latin1"));
  expect(await cli.run("projection", "deploy", "p")).toMatchObject({
    status: 0,
    stderr: "warning: p/a.js is read as Windows-1252: line 1 is not UTF-8.\n",
  });
  expect(await cli.ok("projection", "source", "a")).toBe(counterSource("café"));
});

test("one invalid file fails a deploy before a store is created", async () => {
  const cli = createWorkspaceWithFiles({ "a.js": counterSource("a"), "b.js": "fromAll(." });
  expectRefusal(await cli.run("projection", "deploy", "p"), 2, /b\.js.*line 1/);
  cli.write("p/a.settings.json", '{"emit":true}');
  expectRefusal(await cli.run("projection", "deploy", "p"), 2, 'no setting "emit"');
  expect(cli.listFiles()).toEqual(["p"]);
});

test("pull and deploy protect edited files, symbolic links, production and read-only mode", async () => {
  const cli = createWorkspaceWithFiles({ "a.js": "// mine" });
  const read = (file: string): string => readFileSync(join(cli.folder, file), "utf8");
  await cli.project("a", counterSource("a"));
  expectRefusal(await cli.run("projection", "pull", "p"), 3, "a.js");
  expect(read("p/a.js")).toBe("// mine");
  await cli.ok("projection", "pull", "p", "--yes", "--read-only");
  expect(read("p/a.js")).toBe(counterSource("a"));

  cli.write("p/a.js", counterSource("a", 2));
  await cli.ok("context", "add", "live", "store.db", "--production");
  expect((await cli.run("projection", "deploy", "p", "--context", "live")).status).toBe(3);
  expectRefusal(await cli.run("projection", "deploy", "p", "--read-only"), 3, "Read-only");
  expect(await cli.json("projection", "deploy", "p", "--dry-run", "--read-only")).toMatchObject([{ action: "update" }]);

  mkdirSync(join(cli.folder, "linked"));
  symlinkSync("../p/a.js", join(cli.folder, "linked/a.js"));
  expectRefusal(await cli.run("projection", "pull", "linked", "--yes"), 2, "a link");
  expectRefusal(await cli.run("projection", "deploy", "linked"), 2, "out of the folder");
  expect(read("p/a.js")).toBe(counterSource("a", 2));
});
