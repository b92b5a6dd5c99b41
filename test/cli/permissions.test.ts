import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { event, openStore, temporaryFolder } from "../support/store.ts";
import { expectRefusal, NODE_OBEYING_PERMISSIONS, workspace } from "./workspace.ts";

/** Creates a workspace with a closed store. Its commands obey file permissions even when root runs the tests. */
async function createWorkspaceWithStore(variables = {}) {
  const cli = workspace(variables, NODE_OBEYING_PERMISSIONS);
  await cli.seedEvents(["order-1", "Placed"]);
  onTestFinished(() => chmodSync(cli.folder, 0o755));
  return {
    ...cli,
    store: join(cli.folder, "store.db"),
    chmod: (name: string, mode: number) => chmodSync(join(cli.folder, name), mode),
    contents: () => cli.listFiles().map((name) => [name, readFileSync(join(cli.folder, name)).toString("base64")]),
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
  const cli = await createWorkspaceWithStore();
  await cli.project("count", "fromAll().when({ Placed: () => 1 })");
  await cli.ok("projection", "wait", "count");
  cli.chmod(name, mode);
  const before = cli.contents();
  const backup = join(cli.home, "copy.db");
  const [read, readOnly, state, check] = await Promise.all([
    cli.ok("read", "order-1"),
    cli.ok("read", "order-1", "--read-only"),
    cli.ok("projection", "state", "count"),
    cli.json("check"),
    cli.ok("backup", backup),
  ]);
  expect([read, readOnly, state]).toEqual([expect.stringContaining("Placed"), read, "1\n"]);
  expect(check.map(({ status }) => status)).toEqual(Array(4).fill("sound"));
  expectRefusal(await cli.run("append", "order-1", "Paid"), 6, cause);
  expectRefusal(await cli.run("projection", "stop", "count"), 6, cause);
  expect(cli.contents()).toEqual(before);
  expect(await cli.ok("--db", backup, "append", "order-1", "Paid")).toContain("1@order-1");
});

test("the console and the library read a store in a read-only folder", async () => {
  const cli = await createWorkspaceWithStore();
  cli.chmod(".", 0o555);
  const script = `import(process.argv[1]).then(async ({ openStore }) => {
    const store = await openStore(process.argv[2]);
    for await (const { type } of store.read("order-1")) console.log(type, process.env.SQLITE_USE_URI);
    await store.close();
  })`;
  expect(runScript(script, pathToFileURL(resolve("dist/index.js")).href, cli.store)).toBe("Placed undefined\n");
  const terminal = cli.startInTerminal([]);
  await expect.poll(terminal.text).toContain("Placed");
});

test("a backup in a read-only folder can be read", async () => {
  const cli = await createWorkspaceWithStore();
  await cli.ok("backup", "file:a b#1?.db");
  cli.chmod(".", 0o555);
  expect(await cli.ok("--db", "file:a b#1?.db", "read", "order-1")).toContain("Placed");
});

test.each([[["-wal"]], [["-wal", "-shm"]]])(
  "events that a crash left in the write-ahead log are read in a read-only folder that has %j",
  async (suffixes) => {
    const cli = await createWorkspaceWithStore();
    const source = await openStore({ runEngine: false });
    await source.streams.append("order-1", [event("OnlyInTheLog")]);
    for (const suffix of ["", ...suffixes]) {
      copyFileSync(source.path + suffix, cli.store + suffix);
      chmodSync(cli.store + suffix, 0o444);
    }
    cli.chmod(".", 0o555);
    const backup = join(cli.home, "copy.db");
    await Promise.all([cli.ok("check"), cli.ok("backup", backup)]);
    for (const db of [cli.store, backup]) expect(await cli.ok("--db", db, "read", "order-1")).toContain("OnlyInTheLog");
  },
);

test("a large store in a read-only folder is checked by a child process that does not inherit the password", async () => {
  const folder = temporaryFolder();
  const [recorder, record] = [join(folder, "recorder.cjs"), join(folder, "record")];
  const line = "process.execArgv[0] + ' ' + process.env.ESTUI_PASSWORD + '\\n'";
  writeFileSync(recorder, `require("fs").appendFileSync(${JSON.stringify(record)}, ${line});`);
  const cli = await createWorkspaceWithStore({ ESTUI_PASSWORD: "secret", NODE_OPTIONS: `--require "${recorder}"` });
  new Sqlite(cli.store).exec("CREATE TABLE filler AS SELECT zeroblob(9000000)").close();
  cli.chmod(".", 0o555);
  await cli.ok("check");
  expect(readFileSync(record, "utf8")).toContain("--eval undefined");
});

test("a tail without write access fails with an explanation when another process starts to write", async () => {
  const cli = await createWorkspaceWithStore();
  cli.chmod(".", 0o555);
  const tail = cli.start(["tail", "order-1"]);
  await expect.poll(() => tail.output.stdout).toContain("Placed");
  cli.chmod(".", 0o755);
  await cli.ok("append", "order-1", "Paid");
  expect(await tail.done).toMatchObject({ status: 6, stderr: expect.stringContaining("written by another process") });
});

test("a tail without write access follows a writer that has the store open", async () => {
  const cli = await createWorkspaceWithStore();
  const writer = await openStore({ path: cli.store, runEngine: false });
  for (const name of cli.listFiles()) cli.chmod(name, 0o444);
  cli.chmod(".", 0o555);
  const tail = cli.start(["tail", "order-1"]);
  await expect.poll(() => tail.output.stdout).toContain("Placed");
  await writer.streams.append("order-1", [event("Paid")]);
  await expect.poll(() => tail.output.stdout).toContain("Paid");
});

test("a backup without write access fails if the store is written meanwhile", async () => {
  const cli = await createWorkspaceWithStore();
  const backup = join(cli.home, "copy.db");
  writeFileSync(backup, "the old backup");
  cli.chmod(".", 0o555);
  const terminal = cli.startInTerminal(["backup", backup]);
  await expect.poll(terminal.text).toContain("Go ahead?");
  cli.chmod(".", 0o755);
  await cli.ok("append", "order-1", "Paid");
  terminal.pty.write("y\r");
  expect(await terminal.done).toBe(6);
  expect(readFileSync(backup, "utf8")).toBe("the old backup");
});

test("a store that was read while it was read-only can be written again", async () => {
  const cli = await createWorkspaceWithStore();
  cli.chmod("store.db", 0o444);
  await cli.ok("read", "order-1");
  cli.chmod("store.db", 0o644);
  expect(await cli.ok("append", "order-1", "Paid")).toContain("1@order-1");
});

test("read-only files that another reader left beside a store do not prevent writes", async () => {
  const cli = await createWorkspaceWithStore();
  cli.chmod("store.db", 0o444);
  runScript("new (require('better-sqlite3'))(process.argv[1]).pragma('schema_version')", cli.store);
  expect(cli.listFiles()).toEqual(["store.db", "store.db-shm", "store.db-wal"]);
  cli.chmod("store.db", 0o644);
  expect(await cli.ok("append", "order-1", "Paid")).toContain("1@order-1");
  expect(cli.listFiles()).toEqual(["store.db"]);
});
