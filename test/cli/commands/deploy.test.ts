import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freeStem } from "../../../src/ops/deploy/file-names.ts";
import { expectRefusal, workspace } from "../workspace.ts";

const counter = (stream: string, step = 1): string =>
  `fromStream("${stream}").when({\n  $init: () => ({ n: 0 }),\n  $any: (s) => { s.n += ${step}; },\n});\n`;

function withFolder(files: Record<string, string>): ReturnType<typeof workspace> {
  const here = workspace();
  mkdirSync(join(here.folder, "p"));
  for (const [file, text] of Object.entries(files)) here.write(`p/${file}`, text);
  return here;
}

test("any name survives deploy and pull, in files that stay in the folder", async () => {
  const names = ["../up", "/a/b", "..", "$mine", "Orders", "orders", "nul", "é".repeat(200)];
  const files = names.flatMap((name, at) => [
    [`${at}.js`, counter("a", at)],
    [`${at}.settings.json`, JSON.stringify({ name, maxWriteBatchLength: 7 })],
  ]);
  const here = withFolder(Object.fromEntries(files));
  await here.ok("projection", "deploy", "p");
  await here.ok("projection", "pull", "out");
  expect(here.files().filter((file) => !file.startsWith("store.db"))).toEqual(["out", "p"]);
  const pulled = readdirSync(join(here.folder, "out"));
  expect(new Set(pulled.map((file) => file.toLowerCase())).size).toBe(names.length * 2);
  expect(readFileSync(join(here.folder, "out/Orders.settings.json"), "utf8")).toContain('"maxWriteBatchLength": 7');
  const plan = await here.json("projection", "deploy", "out");
  expect(Object.fromEntries(plan.map(({ name, action }) => [name, action]))).toEqual(
    Object.fromEntries(names.map((name) => [name, "unchanged"])),
  );
  expect(freeStem("nul", new Set())).toMatch(/^_nul~/);
});

test("a reset waits for confirmation, and a rollback restores a version", async () => {
  const here = withFolder({ "n.js": counter("a") });
  await here.given(["a", "E"], ["b", "E"], ["b", "E"]);
  await here.ok("projection", "deploy", "p");
  here.write("p/n.js", counter("b"));
  const refused = await here.run("projection", "deploy", "p");
  expect(refused).toMatchObject({ status: 3, stdout: expect.stringMatching(/needs a reset.*from a to b/) });
  await here.ok("projection", "deploy", "p", "--yes");
  expect(await here.json("projection", "state", "n")).toEqual([{ n: 2 }]);
  await here.ok("projection", "rollback", "n", "0", "--yes");
  expect(await here.json("projection", "history", "n")).toMatchObject([
    { version: 0, change: "first" },
    { version: 1, change: "updated and reset", diff: expect.arrayContaining(['+ fromStream("b").when({']) },
    { version: 2, source: counter("a"), current: true },
  ]);
  expectRefusal(await here.run("projection", "rollback", "n", "9"), 4, "no version 9");
});

test("a guess at a file's encoding is said", async () => {
  const here = withFolder({});
  here.write("p/a.js", Buffer.from(counter("café"), "latin1"));
  expect(await here.run("projection", "deploy", "p")).toMatchObject({
    status: 0,
    stderr: "warning: p/a.js is read as Windows-1252: line 1 is not UTF-8.\n",
  });
  expect(await here.ok("projection", "source", "a")).toBe(counter("café"));
});

test("one bad file stops a deploy before there is a store", async () => {
  const here = withFolder({ "a.js": counter("a"), "b.js": "fromAll(." });
  expectRefusal(await here.run("projection", "deploy", "p"), 2, /b\.js.*line 1/);
  here.write("p/a.settings.json", '{"emit":true}');
  expectRefusal(await here.run("projection", "deploy", "p"), 2, 'no setting "emit"');
  expect(here.files()).toEqual(["p"]);
});

test("edited files, links, production and read-only mode are guarded", async () => {
  const here = withFolder({ "a.js": "// mine" });
  const read = (file: string): string => readFileSync(join(here.folder, file), "utf8");
  await here.project("a", counter("a"));
  expectRefusal(await here.run("projection", "pull", "p"), 3, "a.js");
  expect(read("p/a.js")).toBe("// mine");
  await here.ok("projection", "pull", "p", "--yes", "--read-only");
  expect(read("p/a.js")).toBe(counter("a"));

  here.write("p/a.js", counter("a", 2));
  await here.ok("context", "add", "live", "store.db", "--production");
  expect((await here.run("projection", "deploy", "p", "--context", "live")).status).toBe(3);
  expectRefusal(await here.run("projection", "deploy", "p", "--read-only"), 3, "Read-only");
  expect(await here.json("projection", "deploy", "p", "--dry-run", "--read-only")).toMatchObject([
    { action: "update" },
  ]);

  mkdirSync(join(here.folder, "linked"));
  symlinkSync("../p/a.js", join(here.folder, "linked/a.js"));
  expectRefusal(await here.run("projection", "pull", "linked", "--yes"), 2, "a link");
  expectRefusal(await here.run("projection", "deploy", "linked"), 2, "out of the folder");
  expect(read("p/a.js")).toBe(counter("a", 2));
});
