import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { CURRENT_FORMAT } from "../../../src/embedded/store/schema.ts";
import { bodies, event, openStore, temporaryFolder } from "../../support/store.ts";

const contentsOf = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);

async function createNewerStore(path) {
  await (await openStore({ path, runEngine: false })).close();
  new Sqlite(path).exec(`PRAGMA user_version = ${CURRENT_FORMAT + 1}`).close();
}

test.for([
  ["text", (path) => writeFileSync(path, "order,total\n".repeat(100)), /is not an estui store/],
  ["a file of one byte", (path) => writeFileSync(path, "\n"), /is not an estui store/],
  ["a file of two bytes", (path) => writeFileSync(path, "{}"), /is not an estui store/],
  ["SQLite's header alone", (path) => writeFileSync(path, "SQLite format 3\0"), /is not an estui store/],
  [
    "another program's database",
    (path) => new Sqlite(path).exec("CREATE TABLE notes (text)").close(),
    /another program/,
  ],
  [
    "another program's database in WAL mode",
    (path) => new Sqlite(path).exec("PRAGMA journal_mode = WAL; CREATE TABLE t (x)").close(),
    /another program/,
  ],
  ["a newer store", createNewerStore, /newer estui .* Upgrade/],
])("rejects %s and leaves it unchanged", async ([, createFile, message]) => {
  const folder = temporaryFolder();
  const path = join(folder, "file.db");
  await createFile(path);
  const before = contentsOf(folder);
  await expect(openStore({ path })).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringMatching(message),
  });
  expect(contentsOf(folder)).toEqual(before);
});

test.for(["existing", "read-only"])("access %s reports a missing file and does not create it", async (access) => {
  const path = join(temporaryFolder(), "absent.db");
  await expect(openStore({ path, access })).rejects.toMatchObject({ code: "not-found" });
  expect(existsSync(path)).toBe(false);
});

test("rejects a path that is a folder", async () => {
  await expect(openStore({ path: temporaryFolder() })).rejects.toMatchObject({ code: "unavailable" });
});

test("creates a store in WAL mode in a new folder, and keeps its events after closing", async () => {
  const path = join(temporaryFolder(), "a b", "ü#%", "store.db");
  const first = await openStore({ path });
  await first.streams.append("s", [event("A", { n: 1 })]);
  await first.close();
  expect(await bodies(await openStore({ path, access: "read-only" }), "s")).toEqual([{ n: 1 }]);
  const file = new Sqlite(path, { readonly: true });
  expect(file.pragma("journal_mode", { simple: true })).toBe("wal");
  file.close();
});

test("concurrent opens of a new file initialise the store once", async () => {
  const path = join(temporaryFolder(), "store.db");
  const [first] = await Promise.all([1, 2, 3].map(() => openStore({ path })));
  expect((await first.streams.info("$projections-$all")).events).toBe(6);
});

test("rejects a path that is a named pipe", async () => {
  const path = join(temporaryFolder(), "pipe");
  execFileSync("mkfifo", [path]);
  await expect(openStore({ path })).rejects.toThrow("is not an estui store");
});

test("rejects a name that ends with a space, and leaves the file without the space unchanged", async () => {
  const path = join(temporaryFolder(), "notes");
  writeFileSync(path, "x");
  await expect(openStore({ path: `${path} ` })).rejects.toMatchObject({ code: "invalid" });
  expect(readFileSync(path, "utf8")).toBe("x");
});
