import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { FORMAT } from "../../../src/embedded/store/schema.ts";
import { bodies, event, openStore, temporaryFolder } from "../../support/store.ts";

const contentsOf = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);

async function newerStore(path) {
  await (await openStore({ path, runEngine: false })).close();
  new Sqlite(path).exec(`PRAGMA user_version = ${FORMAT + 1}`).close();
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
    "one in WAL mode",
    (path) => new Sqlite(path).exec("PRAGMA journal_mode = WAL; CREATE TABLE t (x)").close(),
    /another program/,
  ],
  ["a newer store", newerStore, /newer estui .* Upgrade/],
])("%s is refused and left untouched", async ([, make, message]) => {
  const folder = temporaryFolder();
  const path = join(folder, "file.db");
  await make(path);
  const before = contentsOf(folder);
  await expect(openStore({ path })).rejects.toMatchObject({
    code: "unavailable",
    message: expect.stringMatching(message),
  });
  expect(contentsOf(folder)).toEqual(before);
});

test.for(["existing", "read-only"])("access %s reports a missing file and makes none", async (access) => {
  const path = join(temporaryFolder(), "absent.db");
  await expect(openStore({ path, access })).rejects.toMatchObject({ code: "not-found" });
  expect(existsSync(path)).toBe(false);
});

test("a folder in place of the file gets a clear error", async () => {
  await expect(openStore({ path: temporaryFolder() })).rejects.toMatchObject({ code: "unavailable" });
});

test("a store is made in a new folder, in WAL mode, and keeps its events", async () => {
  const path = join(temporaryFolder(), "a b", "ü#%", "store.db");
  const first = await openStore({ path });
  await first.streams.append("s", [event("A", { n: 1 })]);
  await first.close();
  expect(await bodies(await openStore({ path, access: "read-only" }), "s")).toEqual([{ n: 1 }]);
  const file = new Sqlite(path, { readonly: true });
  expect(file.pragma("journal_mode", { simple: true })).toBe("wal");
  file.close();
});

test("several openers of one new file make one store", async () => {
  const path = join(temporaryFolder(), "store.db");
  const [first] = await Promise.all([1, 2, 3].map(() => openStore({ path })));
  expect((await first.streams.info("$projections-$all")).events).toBe(6);
});

test("a named pipe in place of the file is refused", async () => {
  const path = join(temporaryFolder(), "pipe");
  execFileSync("mkfifo", [path]);
  await expect(openStore({ path })).rejects.toThrow("is not an estui store");
});

test("a name that ends with a space is refused, and the file without the space is left alone", async () => {
  const path = join(temporaryFolder(), "notes");
  writeFileSync(path, "x");
  await expect(openStore({ path: `${path} ` })).rejects.toMatchObject({ code: "invalid" });
  expect(readFileSync(path, "utf8")).toBe("x");
});
