import { readdirSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { startServe } from "../../support/serve-command.ts";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const withoutPositions = (lines: string) => lines.replace(/"position":"\d+",/g, "");
const VALID_LINES = '{"stream":"a","type":"T","data":{}}\n'.repeat(2_500);

test("an export restores ids, bytes, times, metadata and deletions, and importing it again adds nothing", async () => {
  const cli = workspace();
  await cli.seedEvents(["kept", "T", 1], ["kept", "T", 2], ["soft", "T"], ["hard", "T"]);
  await cli.ok("append", "kept", "T", '{\n"n": 123456789012345678}');
  await cli.ok("stream", "metadata", "kept", "--set", '{"$tb":1}');
  await cli.ok("stream", "delete", "soft", "--yes");
  await cli.ok("stream", "delete", "hard", "--hard", "--yes");
  const exported = await cli.ok("export");

  const otherCli = workspace();
  const file = otherCli.write("all.ndjson", exported);
  expect(await otherCli.json("import", file)).toEqual([{ imported: 8, skipped: 0 }]);
  expect(await otherCli.json("import", file)).toEqual([{ imported: 0, skipped: 8 }]);
  expect(withoutPositions(await otherCli.ok("export"))).toBe(withoutPositions(exported));
  expect(await otherCli.json("streams")).toEqual([{ stream: "kept", revision: 2, events: 2 }]);
});

test("a named export keeps the revisions of a truncated stream, and prints nothing when a name is wrong", async () => {
  const cli = workspace();
  await cli.seedEvents(["a-1", "T", 0], ["a-1", "T", 1], ["a-1", "T", 2], ["b", "T"]);
  await cli.ok("stream", "metadata", "a-1", "--set", '{"$tb":2}');
  expectRefusal(await cli.run("export", "a-1", "typo"), 4, "typo");
  expect(parseJsonLines(await cli.ok("export", "$ce-a")).map((line) => line.stream)).toEqual(["a-1"]);

  const otherCli = workspace();
  await otherCli.pipe(await cli.ok("export", "a-1"), "import", "-");
  expect(await otherCli.json("read", "a-1")).toMatchObject([{ revision: 2, data: 2 }]);
  expect(readdirSync(otherCli.tempFolder)).toEqual([]);
});

test("an export leaves out what projections wrote, but not a user's event that looks like it", async () => {
  const cli = workspace();
  await cli.seedEvents(["in", "T", {}, { $v: "1:-1:0:4" }]);
  await cli.project("copy", 'fromStream("in").when({ T(s) { emit("out", "Copied", {}) } }).outputState()', "--emit");
  expect(await cli.json("projection", "emitted", "copy")).toContainEqual(expect.objectContaining({ stream: "out" }));
  expect(parseJsonLines(await cli.ok("export"))).toMatchObject([{ stream: "in" }]);
});

test("an invalid line in any file is reported with its location, and no store is created", async () => {
  const cli = workspace();
  const files = [cli.write("good.ndjson", VALID_LINES), cli.write("bad.ndjson", `${VALID_LINES}\n{"stream":"a",\n`)];
  expectRefusal(await cli.run("import", ...files), 2, "bad.ndjson, line 2502: ");
  expectRefusal(await cli.run("import", "absent.ndjson"), 2, "Cannot read absent.ndjson: no such file");
  expectRefusal(await cli.run("import", "."), 2, "it is a folder");
  expect(cli.listFiles()).toEqual(["bad.ndjson", "good.ndjson"]);
});

test("a line that the store would reject is found before the first write", async () => {
  const cli = workspace();
  await cli.seedEvents(["gone", "T"]);
  await cli.ok("stream", "delete", "gone", "--hard", "--yes");
  const importing = (last: string) => cli.pipe(VALID_LINES + last, "import", "-");
  expectRefusal(await importing('{"stream":"gone","type":"T"}'), 4, "line 2501");
  expectRefusal(await importing('{"stream":"$ce-a","type":"T"}'), 2, "line 2501");
  expectRefusal(await importing('{"stream":"b","type":"$streamDeleted"}\n{"stream":"b","type":"T"}'), 2, "line 2502");
  expect(await cli.json("streams")).toEqual([]);
});

test("--stream and --type supply defaults, and an ignored key causes a warning", async () => {
  const cli = workspace();
  const lines = '{"celsius":19}\n{"type":"Own","data":2,"note":"x"}\n';
  expect(await cli.pipe(lines, "import", "-", "--stream", "s", "--type", "Measured")).toEqual({
    status: 0,
    stdout: "Imported 2 events.\n",
    stderr: expect.stringMatching(/^warning: "note"/),
  });
  expect(await cli.json("read", "s")).toMatchObject([
    { type: "Measured", data: { celsius: 19 } },
    { type: "Own", data: 2 },
  ]);
});

test("an import that is interrupted while it waits for input leaves nothing behind", async () => {
  const cli = workspace();
  const importing = cli.start(["import", "-"]);
  await expect.poll(() => readdirSync(cli.tempFolder)).toHaveLength(1);
  importing.child.kill("SIGINT");
  expect(await importing.done).toEqual({ status: 130, stdout: "", stderr: "" });
  expect([...cli.listFiles(), ...readdirSync(cli.tempFolder)]).toEqual([]);
});

test("a body with line breaks is printed as both value and text, and is imported back byte for byte", async () => {
  const cli = workspace();
  const body = '{\r\n  "n": 1.50\n}';
  await cli.ok("append", "a", "T", body, "--metadata", body);
  const printed = await cli.ok("read", "a", "--json");
  expect(parseJsonLines(printed)).toMatchObject([
    { data: { n: 1.5 }, dataText: body, metadata: { n: 1.5 }, metadataText: body },
  ]);

  const otherCli = workspace();
  expectRefusal(
    await otherCli.pipe(printed.replace("1.50", "2"), "import", "-"),
    2,
    '"data" and "dataText", and they differ',
  );
  await otherCli.pipe(printed, "import", "-");
  expect(await otherCli.ok("read", "a", "--json")).toBe(printed);
});

test("JSON has no control characters on a terminal, and keeps its bytes in a pipe", async () => {
  const cli = workspace();
  const text = "\u009b31m\u202e\u007f\u0085\u2028\u2066";
  await cli.seedEvents([`a${text}`, `T${text}`, { [text]: text }]);
  const source = cli.write("copy.js", "fromAll().when({ $any: (s, e) => e.body })");
  for (const command of [["export"], ["read", `a${text}`], ["streams"], ["query", source], ["step", source]]) {
    const piped = await cli.ok(...command, "--json");
    const terminal = cli.startInTerminal([...command, "--json"]);
    expect(await terminal.done).toBe(0);
    expect(piped).toContain("\u009b31m\u202e");
    expect(terminal.text()).toContain("\\u009b31m\\u202e\\u007f\\u0085\\u2028\\u2066");
    expect(terminal.text()).not.toMatch(/[\u007f-\uffff]/);
    expect(
      terminal
        .text()
        .match(/\{.*\}/g)
        ?.map((line) => JSON.parse(line)),
    ).toEqual(parseJsonLines(piped));
  }
});

/** Simulates corruption by running `sql` after removing the NOT NULL constraints from the events table. */
function corruptStore(path: string, sql: string): void {
  const first = new Sqlite(path).unsafeMode();
  first.exec(
    "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, ' NOT NULL', '') WHERE name = 'events'",
  );
  first.close();
  new Sqlite(path).exec(sql).close();
}

test.for(["data = NULL", "type = NULL", "created = 9e15"])(
  "exporting an event with %s reports that the store is corrupt",
  async (change) => {
    const cli = workspace();
    await cli.seedEvents(["a", "T"]);
    corruptStore(join(cli.folder, "store.db"), `UPDATE events SET ${change} WHERE type = 'T'`);
    expectRefusal(await cli.run("export"), 6, "store.db is damaged");
    expectRefusal(await cli.run("read", "a"), 6, "store.db is damaged");
  },
);

test("an export that cannot reach some events prints the others, and fails", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "Kept"], ["a", "Lost"], ["a", "Kept"]);
  corruptStore(join(cli.folder, "store.db"), "DELETE FROM events WHERE type = 'Lost'");
  const { status, stdout, stderr } = await cli.run("export");
  expect([status, parseJsonLines(stdout).length, stderr]).toEqual([6, 2, expect.stringMatching(/damaged: 1 of its/)]);
});

test("--events reads a file as import does, and the file-reading flags require it", async () => {
  const cli = workspace();
  const table = cli.write("t.csv", Buffer.from("a;b\nmiasto;n\n\xa3\xf3d\x9f;1.234\n", "latin1"));
  const source = cli.write("last.js", 'fromStream("s").when({ T: (s, e) => e.body })');
  const options = "--stream s --type T --encoding windows-1250 --decimal comma --header-line 2".split(" ");
  const body = { miasto: "Łódź", n: 1234 };
  expect(await cli.json("query", source, "--events", table, ...options)).toMatchObject([{ state: body }]);
  expect(await cli.json("step", source, "--events", table, ...options)).toMatchObject([{ after: body }]);
  await cli.ok("import", table, ...options);
  expect(await cli.json("read", "s")).toMatchObject([{ data: body }]);
  expectRefusal(await cli.run("query", source, "--stream", "s"), 2, "--stream says how to read a file");
});

test("an export with deleted streams can be imported into a server twice", async () => {
  const cli = workspace();
  await cli.seedEvents(["kept", "T"], ["hard", "T"], ["soft", "T"]);
  await cli.ok("stream", "delete", "hard", "--hard", "--yes");
  await cli.ok("stream", "delete", "soft", "--yes");
  const otherCli = workspace();
  const file = otherCli.write("all.ndjson", await cli.ok("export"));
  const url = `esdb://127.0.0.1:${(await startServe(otherCli)).port}?tls=false`;
  expect(await otherCli.json("--url", url, "import", file)).toEqual([{ imported: 5, skipped: 0 }]);
  expect(await otherCli.json("--url", url, "import", file)).toEqual([{ imported: 0, skipped: 5 }]);
  expect(await otherCli.json("streams")).toMatchObject([{ stream: "kept", events: 1 }]);
});
