import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectRefusal, jsonLines, workspace } from "./workspace.ts";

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
