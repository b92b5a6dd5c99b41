import { readdirSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { startServe } from "../../support/serve-command.ts";
import { expectRefusal, jsonLines, workspace } from "../workspace.ts";

const withoutPositions = (lines: string) => lines.replace(/"position":"\d+",/g, "");
const GOOD_LINES = '{"stream":"a","type":"T","data":{}}\n'.repeat(2_500);

test("an export restores ids, bytes, times, metadata and deletions, and importing it again adds nothing", async () => {
  const here = workspace();
  await here.given(["kept", "T", 1], ["kept", "T", 2], ["soft", "T"], ["hard", "T"]);
  await here.ok("append", "kept", "T", '{\n"n": 123456789012345678}');
  await here.ok("stream", "metadata", "kept", "--set", '{"$tb":1}');
  await here.ok("stream", "delete", "soft", "--yes");
  await here.ok("stream", "delete", "hard", "--hard", "--yes");
  const exported = await here.ok("export");

  const there = workspace();
  const file = there.write("all.ndjson", exported);
  expect(await there.json("import", file)).toEqual([{ imported: 8, skipped: 0 }]);
  expect(await there.json("import", file)).toEqual([{ imported: 0, skipped: 8 }]);
  expect(withoutPositions(await there.ok("export"))).toBe(withoutPositions(exported));
  expect(await there.json("streams")).toEqual([{ stream: "kept", revision: 2, events: 2 }]);
});

test("a named export keeps the revisions of a truncated stream, and prints nothing when a name is wrong", async () => {
  const here = workspace();
  await here.given(["a-1", "T", 0], ["a-1", "T", 1], ["a-1", "T", 2], ["b", "T"]);
  await here.ok("stream", "metadata", "a-1", "--set", '{"$tb":2}');
  expectRefusal(await here.run("export", "a-1", "typo"), 4, "typo");
  expect(jsonLines(await here.ok("export", "$ce-a")).map((line) => line.stream)).toEqual(["a-1"]);

  const there = workspace();
  await there.pipe(await here.ok("export", "a-1"), "import", "-");
  expect(await there.json("read", "a-1")).toMatchObject([{ revision: 2, data: 2 }]);
  expect(readdirSync(there.temporary)).toEqual([]);
});

test("an export leaves out what projections wrote, but not a user's event that looks like it", async () => {
  const here = workspace();
  await here.given(["in", "T", {}, { $v: "1:-1:0:4" }]);
  await here.project("copy", 'fromStream("in").when({ T(s) { emit("out", "Copied", {}) } }).outputState()', "--emit");
  expect(await here.json("projection", "emitted", "copy")).toContainEqual(expect.objectContaining({ stream: "out" }));
  expect(jsonLines(await here.ok("export"))).toMatchObject([{ stream: "in" }]);
});

test("a bad line in any file is named, and no store is made", async () => {
  const here = workspace();
  const files = [here.write("good.ndjson", GOOD_LINES), here.write("bad.ndjson", `${GOOD_LINES}\n{"stream":"a",\n`)];
  expectRefusal(await here.run("import", ...files), 2, "bad.ndjson, line 2502: ");
  expectRefusal(await here.run("import", "absent.ndjson"), 2, "Cannot read absent.ndjson: no such file");
  expectRefusal(await here.run("import", "."), 2, "it is a folder");
  expect(here.files()).toEqual(["bad.ndjson", "good.ndjson"]);
});

test("a line that the store would refuse is found before the first write", async () => {
  const here = workspace();
  await here.given(["gone", "T"]);
  await here.ok("stream", "delete", "gone", "--hard", "--yes");
  const importing = (last: string) => here.pipe(GOOD_LINES + last, "import", "-");
  expectRefusal(await importing('{"stream":"gone","type":"T"}'), 4, "line 2501");
  expectRefusal(await importing('{"stream":"$ce-a","type":"T"}'), 2, "line 2501");
  expectRefusal(await importing('{"stream":"b","type":"$streamDeleted"}\n{"stream":"b","type":"T"}'), 2, "line 2502");
  expect(await here.json("streams")).toEqual([]);
});

test("--stream and --type fill in, and a key that is left out is warned of", async () => {
  const here = workspace();
  const lines = '{"celsius":19}\n{"type":"Own","data":2,"note":"x"}\n';
  expect(await here.pipe(lines, "import", "-", "--stream", "s", "--type", "Measured")).toEqual({
    status: 0,
    stdout: "Imported 2 events.\n",
    stderr: expect.stringMatching(/^warning: "note"/),
  });
  expect(await here.json("read", "s")).toMatchObject([
    { type: "Measured", data: { celsius: 19 } },
    { type: "Own", data: 2 },
  ]);
});

test("an import that is interrupted while it waits for input leaves nothing behind", async () => {
  const here = workspace();
  const importing = here.start(["import", "-"]);
  await expect.poll(() => readdirSync(here.temporary)).toHaveLength(1);
  importing.child.kill("SIGINT");
  expect(await importing.done).toEqual({ status: 130, stdout: "", stderr: "" });
  expect([...here.files(), ...readdirSync(here.temporary)]).toEqual([]);
});

test("a body with line breaks is printed as a value and as its text, and comes back to the byte", async () => {
  const here = workspace();
  const body = '{\r\n  "n": 1.50\n}';
  await here.ok("append", "a", "T", body, "--metadata", body);
  const printed = await here.ok("read", "a", "--json");
  expect(jsonLines(printed)).toMatchObject([
    { data: { n: 1.5 }, dataText: body, metadata: { n: 1.5 }, metadataText: body },
  ]);

  const there = workspace();
  expectRefusal(
    await there.pipe(printed.replace("1.50", "2"), "import", "-"),
    2,
    '"data" and "dataText", and they differ',
  );
  await there.pipe(printed, "import", "-");
  expect(await there.ok("read", "a", "--json")).toBe(printed);
});

test("JSON has no control characters on a terminal, and keeps its bytes in a pipe", async () => {
  const here = workspace();
  const text = "\u009b31m\u202e\u007f\u0085\u2028\u2066";
  await here.given([`a${text}`, `T${text}`, { [text]: text }]);
  const source = here.write("copy.js", "fromAll().when({ $any: (s, e) => e.body })");
  for (const command of [["export"], ["read", `a${text}`], ["streams"], ["query", source], ["step", source]]) {
    const piped = await here.ok(...command, "--json");
    const terminal = here.inTerminal([...command, "--json"]);
    expect(await terminal.done).toBe(0);
    expect(piped).toContain("\u009b31m\u202e");
    expect(terminal.text()).toContain("\\u009b31m\\u202e\\u007f\\u0085\\u2028\\u2066");
    expect(terminal.text()).not.toMatch(/[\u007f-\uffff]/);
    expect(
      terminal
        .text()
        .match(/\{.*\}/g)
        ?.map((line) => JSON.parse(line)),
    ).toEqual(jsonLines(piped));
  }
});

/** Runs `sql` as damage would: past the constraints on the table of events. */
function damage(path: string, sql: string): void {
  const first = new Sqlite(path).unsafeMode();
  first.exec(
    "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, ' NOT NULL', '') WHERE name = 'events'",
  );
  first.close();
  new Sqlite(path).exec(sql).close();
}

test.for(["data = NULL", "type = NULL", "created = 9e15"])(
  "the export of an event with %s names the damage",
  async (change) => {
    const here = workspace();
    await here.given(["a", "T"]);
    damage(join(here.folder, "store.db"), `UPDATE events SET ${change} WHERE type = 'T'`);
    expectRefusal(await here.run("export"), 6, "store.db is damaged");
    expectRefusal(await here.run("read", "a"), 6, "store.db is damaged");
  },
);

test("an export that cannot reach some events prints the others, and fails", async () => {
  const here = workspace();
  await here.given(["a", "Kept"], ["a", "Lost"], ["a", "Kept"]);
  damage(join(here.folder, "store.db"), "DELETE FROM events WHERE type = 'Lost'");
  const { status, stdout, stderr } = await here.run("export");
  expect([status, jsonLines(stdout).length, stderr]).toEqual([6, 2, expect.stringMatching(/damaged: 1 of its/)]);
});

test("--events reads a file as import does, and its options need it", async () => {
  const here = workspace();
  const table = here.write("t.csv", Buffer.from("a;b\nmiasto;n\n\xa3\xf3d\x9f;1.234\n", "latin1"));
  const source = here.write("last.js", 'fromStream("s").when({ T: (s, e) => e.body })');
  const options = "--stream s --type T --encoding windows-1250 --decimal comma --header-line 2".split(" ");
  const body = { miasto: "Łódź", n: 1234 };
  expect(await here.json("query", source, "--events", table, ...options)).toMatchObject([{ state: body }]);
  expect(await here.json("step", source, "--events", table, ...options)).toMatchObject([{ after: body }]);
  await here.ok("import", table, ...options);
  expect(await here.json("read", "s")).toMatchObject([{ data: body }]);
  expectRefusal(await here.run("query", source, "--stream", "s"), 2, "--stream says how to read a file");
});

test("an export with deleted streams can be imported into a server twice", async () => {
  const here = workspace();
  await here.given(["kept", "T"], ["hard", "T"], ["soft", "T"]);
  await here.ok("stream", "delete", "hard", "--hard", "--yes");
  await here.ok("stream", "delete", "soft", "--yes");
  const there = workspace();
  const file = there.write("all.ndjson", await here.ok("export"));
  const url = `esdb://127.0.0.1:${(await startServe(there)).port}?tls=false`;
  expect(await there.json("--url", url, "import", file)).toEqual([{ imported: 5, skipped: 0 }]);
  expect(await there.json("--url", url, "import", file)).toEqual([{ imported: 0, skipped: 5 }]);
  expect(await there.json("streams")).toMatchObject([{ stream: "kept", events: 1 }]);
});
