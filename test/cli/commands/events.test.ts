import { expect, test } from "vitest";
import { expectRefusal, parseJsonLines, workspace } from "../workspace.ts";

const ID = "0a0a0a0a-1111-4222-8333-444444444444";

test("an appended event is read back byte for byte, from a stream with an unusual name", async () => {
  const cli = workspace();
  const stream = "注文/a b#%-1";
  const body = '{"z":123456789012345678, "1":1.50}';
  const appended = await cli.json("append", stream, "Placed", body, "--metadata", '{"by":"me"}', "--id", ID);
  expect(appended).toEqual([{ stream, revision: 0, position: expect.any(String), id: ID }]);
  const line = await cli.ok("read", stream, "--json");
  expect(line).toContain(`"data":${body},"metadata":{"by":"me"}}`);
  expect(JSON.parse(line)).toMatchObject({ ...appended[0], type: "Placed" });
});

test("append reads its body from standard input, checks the revision, and is idempotent", async () => {
  const cli = workspace();
  const args = ["append", "a", "T", "-", "--id", ID, "--expected", "no-stream"];
  expect(await cli.pipe('{"n":1}\n', ...args)).toMatchObject({ status: 0, stdout: "Appended 0@a.\n" });
  expect(await cli.pipe('{"n":1}\n', ...args)).toMatchObject({ status: 0, stdout: "Appended 0@a.\n" });
  expectRefusal(await cli.run("append", "a", "T", "--expected", "3"), 5, "is at revision 0");
  expect(await cli.json("read", "a")).toMatchObject([{ data: { n: 1 } }]);
});

test.each([
  [["a", "T", "{oops"], "The data is not valid JSON"],
  [["a", "T", "--metadata", "{\n"], "The metadata is not valid JSON"],
  [["a", "T", "--id", "7"], "not a UUID"],
  [["$all", "T"], "can only be read"],
])("an invalid append creates no store: %j", async (args, cause) => {
  const cli = workspace();
  expectRefusal(await cli.run("append", ...args), 2, cause);
  expect(cli.listFiles()).toEqual([]);
});

test("read filters across pages, and --count counts the matching events", async () => {
  const cli = workspace();
  await cli.seedEvents(
    ...Array.from({ length: 2_500 }, (_, n): [string, string, object] => ["a", n % 1_000 ? "Usual" : "Rare", { n }]),
  );
  const revisions = async (...flags: string[]) => (await cli.json("read", "a", ...flags)).map((line) => line.revision);
  const results = await Promise.all([
    revisions(),
    revisions("--from", "999", "--count", "2"),
    revisions("--backwards", "--type", "Rare", "--count", "2"),
    revisions("--grep", '"N":2499'),
  ]);
  expect(results).toEqual([[...Array(2_500).keys()], [999, 1_000], [2_000, 1_000], [2_499]]);
  expectRefusal(await cli.run("read", "b"), 4, '"b"');
  expect(await cli.run("read", "a", "--type", "rare")).toEqual({
    status: 0,
    stdout: "",
    stderr: 'note: No event in "a" matches.\n',
  });

  const withClosedOutput = cli.start(["read", "a", "--json"]);
  withClosedOutput.child.stdout?.destroy();
  expect(await withClosedOutput.done).toMatchObject({ status: 0, stderr: "" });
});

test("links, dead links, binary bodies and escape sequences are shown safely", async () => {
  const cli = workspace();
  const lines = [
    { stream: "a\x1b[2J-1", type: "T\x07", dataText: "\x1b]0;title\x07\n", json: false },
    { stream: "b-1", type: "Photo", dataBase64: "/9j/4A==", json: false },
    { stream: "links", type: "$>", dataText: "0@b-1", json: false },
    { stream: "links", type: "$>", dataText: "7@gone", json: false },
  ];
  await cli.pipe(lines.map((line) => JSON.stringify(line)).join("\n"), "import", "-");
  const shown = (await cli.ok("read", "$all")) + (await cli.ok("streams"));
  expect(shown.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  expect(shown).toContain("0@a␛[2J-1  T␇  ␛]0;title␇␊");
  expect(shown).toContain("0@links → 0@b-1  Photo  <binary, 4 B: ffd8ffe0>");
  expect(shown).toContain("1@links → 7@gone  (dead link)");
  expect(await cli.json("read", "links", "--no-resolve")).toMatchObject(lines.slice(2));
});

test("tail begins with the last matches, follows another process, and ends cleanly", async () => {
  const cli = workspace();
  await cli.seedEvents(
    ["a", "Wanted", 1],
    ["a", "Wanted", 2],
    ["a", "Other", 3],
    ["a", "Wanted", 4],
    ["a", "Other", 5],
  );
  const tail = cli.start(["tail", "a", "--last", "2", "--type", "Wanted", "--json"]);
  const seen = () => parseJsonLines(tail.output.stdout).map((line) => line.data);
  await expect.poll(seen).toEqual([2, 4]);
  await cli.seedEvents(["a", "Other", 6], ["a", "Wanted", 7]);
  await expect.poll(seen).toEqual([2, 4, 7]);
  tail.child.kill("SIGINT");
  expect(await tail.done).toMatchObject({ status: 0, stderr: "" });
});
