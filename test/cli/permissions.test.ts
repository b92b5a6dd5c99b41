import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { event, openStore, temporaryFolder } from "../support/store.ts";
import { expectRefusal, NODE_OBEYING_PERMISSIONS, workspace } from "./workspace.ts";

/** A workspace with a closed store, whose commands are bound by file permissions even when root runs the tests. */
async function storeWorkspace(variables = {}) {
  const work = workspace(variables, NODE_OBEYING_PERMISSIONS);
  await work.given(["order-1", "Placed"]);
  onTestFinished(() => chmodSync(work.folder, 0o755));
  return {
    ...work,
    store: join(work.folder, "store.db"),
    chmod: (name: string, mode: number) => chmodSync(join(work.folder, name), mode),
    contents: () => work.files().map((name) => [name, readFileSync(join(work.folder, name)).toString("base64")]),
  };
}

function runScript(script: string, ...args: string[]): string {
  const [launcher, ...launcherArgs] = NODE_OBEYING_PERMISSIONS;
  return execFileSync(launcher, [...launcherArgs, "--eval", script, ...args], { encoding: "utf8" });
}

test.each([
  ["in a read-only folder", ".", 0o555, "its folder is read-only"],
  ["that is read-only", "store.db", 0o444, "the file is read-only"],
])("a store %s is read, checked and backed up, and nothing in its folder changes", async (_, name, mode, cause) => {
  const work = await storeWorkspace();
  await work.project("count", "fromAll().when({ Placed: () => 1 })");
  await work.ok("projection", "wait", "count");
  work.chmod(name, mode);
  const before = work.contents();
  const backup = join(work.home, "copy.db");
  const [read, readOnly, state, check] = await Promise.all([
    work.ok("read", "order-1"),
    work.ok("read", "order-1", "--read-only"),
    work.ok("projection", "state", "count"),
    work.json("check"),
    work.ok("backup", backup),
  ]);
  expect([read, readOnly, state]).toEqual([expect.stringContaining("Placed"), read, "1\n"]);
  expect(check.map(({ status }) => status)).toEqual(Array(4).fill("sound"));
  expectRefusal(await work.run("append", "order-1", "Paid"), 6, cause);
  expectRefusal(await work.run("projection", "stop", "count"), 6, cause);
  expect(work.contents()).toEqual(before);
  expect(await work.ok("--db", backup, "append", "order-1", "Paid")).toContain("1@order-1");
});

test("the console and the library read a store in a read-only folder", async () => {
  const work = await storeWorkspace();
  work.chmod(".", 0o555);
  const script = `import(process.argv[1]).then(async ({ openStore }) => {
    const store = await openStore(process.argv[2]);
    for await (const { type } of store.read("order-1")) console.log(type, process.env.SQLITE_USE_URI);
    await store.close();
  })`;
  expect(runScript(script, pathToFileURL(resolve("dist/index.js")).href, work.store)).toBe("Placed undefined\n");
  const terminal = work.inTerminal([]);
  await expect.poll(terminal.text).toContain("Placed");
});

test("a backup in a read-only folder can be read", async () => {
  const work = await storeWorkspace();
  await work.ok("backup", "file:a b#1?.db");
  work.chmod(".", 0o555);
  expect(await work.ok("--db", "file:a b#1?.db", "read", "order-1")).toContain("Placed");
});

test.each([[["-wal"]], [["-wal", "-shm"]]])(
  "events that a crash left in the log are read in a read-only folder that has %j",
  async (suffixes) => {
    const work = await storeWorkspace();
    const open = await openStore({ runEngine: false });
    await open.streams.append("order-1", [event("OnlyInTheLog")]);
    for (const suffix of ["", ...suffixes]) {
      copyFileSync(open.path + suffix, work.store + suffix);
      chmodSync(work.store + suffix, 0o444);
    }
    work.chmod(".", 0o555);
    const backup = join(work.home, "copy.db");
    await Promise.all([work.ok("check"), work.ok("backup", backup)]);
    for (const db of [work.store, backup])
      expect(await work.ok("--db", db, "read", "order-1")).toContain("OnlyInTheLog");
  },
);

test("a large store in a read-only folder is checked by a process that gets no password", async () => {
  const folder = temporaryFolder();
  const [recorder, record] = [join(folder, "recorder.cjs"), join(folder, "record")];
  const line = "process.execArgv[0] + ' ' + process.env.ESTUI_PASSWORD + '\\n'";
  writeFileSync(recorder, `require("fs").appendFileSync(${JSON.stringify(record)}, ${line});`);
  const work = await storeWorkspace({ ESTUI_PASSWORD: "secret", NODE_OPTIONS: `--require "${recorder}"` });
  new Sqlite(work.store).exec("CREATE TABLE filler AS SELECT zeroblob(9000000)").close();
  work.chmod(".", 0o555);
  await work.ok("check");
  expect(readFileSync(record, "utf8")).toContain("--eval undefined");
});

test("a tail without write access says so when another process starts to write", async () => {
  const work = await storeWorkspace();
  work.chmod(".", 0o555);
  const tail = work.start(["tail", "order-1"]);
  await expect.poll(() => tail.output.stdout).toContain("Placed");
  work.chmod(".", 0o755);
  await work.ok("append", "order-1", "Paid");
  expect(await tail.done).toMatchObject({ status: 6, stderr: expect.stringContaining("written by another process") });
});

test("a tail without write access follows a writer that has the store open", async () => {
  const work = await storeWorkspace();
  const writer = await openStore({ path: work.store, runEngine: false });
  for (const name of work.files()) work.chmod(name, 0o444);
  work.chmod(".", 0o555);
  const tail = work.start(["tail", "order-1"]);
  await expect.poll(() => tail.output.stdout).toContain("Placed");
  await writer.streams.append("order-1", [event("Paid")]);
  await expect.poll(() => tail.output.stdout).toContain("Paid");
});

test("a backup without write access is given up if the store is written meanwhile", async () => {
  const work = await storeWorkspace();
  const backup = join(work.home, "copy.db");
  writeFileSync(backup, "the old backup");
  work.chmod(".", 0o555);
  const terminal = work.inTerminal(["backup", backup]);
  await expect.poll(terminal.text).toContain("Go ahead?");
  work.chmod(".", 0o755);
  await work.ok("append", "order-1", "Paid");
  terminal.pty.write("y\r");
  expect(await terminal.done).toBe(6);
  expect(readFileSync(backup, "utf8")).toBe("the old backup");
});

test("a store that was read while it was read-only can be written again", async () => {
  const work = await storeWorkspace();
  work.chmod("store.db", 0o444);
  await work.ok("read", "order-1");
  work.chmod("store.db", 0o644);
  expect(await work.ok("append", "order-1", "Paid")).toContain("1@order-1");
});

test("read-only files that another reader left beside a store do not keep it from being written", async () => {
  const work = await storeWorkspace();
  work.chmod("store.db", 0o444);
  runScript("new (require('better-sqlite3'))(process.argv[1]).pragma('schema_version')", work.store);
  expect(work.files()).toEqual(["store.db", "store.db-shm", "store.db-wal"]);
  work.chmod("store.db", 0o644);
  expect(await work.ok("append", "order-1", "Paid")).toContain("1@order-1");
  expect(work.files()).toEqual(["store.db"]);
});
