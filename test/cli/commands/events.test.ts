import { expect, test } from "vitest";
import { expectRefusal, jsonLines, workspace } from "../workspace.ts";

const ID = "0a0a0a0a-1111-4222-8333-444444444444";

test("an appended event comes back to the byte, under an awkward name", async () => {
  const here = workspace();
  const stream = "注文/a b#%-1";
  const body = '{"z":123456789012345678, "1":1.50}';
  const appended = await here.json("append", stream, "Placed", body, "--metadata", '{"by":"me"}', "--id", ID);
  expect(appended).toEqual([{ stream, revision: 0, position: expect.any(String), id: ID }]);
  const line = await here.ok("read", stream, "--json");
  expect(line).toContain(`"data":${body},"metadata":{"by":"me"}}`);
  expect(JSON.parse(line)).toMatchObject({ ...appended[0], type: "Placed" });
});

test("append takes its body from standard input, checks the revision, and writes a retry once", async () => {
  const here = workspace();
  const args = ["append", "a", "T", "-", "--id", ID, "--expected", "no-stream"];
  expect(await here.pipe('{"n":1}\n', ...args)).toMatchObject({ status: 0, stdout: "Appended 0@a.\n" });
  expect(await here.pipe('{"n":1}\n', ...args)).toMatchObject({ status: 0, stdout: "Appended 0@a.\n" });
  expectRefusal(await here.run("append", "a", "T", "--expected", "3"), 5, "is at revision 0");
  expect(await here.json("read", "a")).toMatchObject([{ data: { n: 1 } }]);
});

test.each([
  [["a", "T", "{oops"], "The data is not valid JSON"],
  [["a", "T", "--metadata", "{\n"], "The metadata is not valid JSON"],
  [["a", "T", "--id", "7"], "not a UUID"],
  [["$all", "T"], "can only be read"],
])("a bad append makes no store: %j", async (args, cause) => {
  const here = workspace();
  expectRefusal(await here.run("append", ...args), 2, cause);
  expect(here.files()).toEqual([]);
});

test("read selects across pages, and counts matches", async () => {
  const here = workspace();
  await here.given(
    ...Array.from({ length: 2_500 }, (_, n): [string, string, object] => ["a", n % 1_000 ? "Usual" : "Rare", { n }]),
  );
  const revisions = async (...flags: string[]) => (await here.json("read", "a", ...flags)).map((line) => line.revision);
  const answers = await Promise.all([
    revisions(),
    revisions("--from", "999", "--count", "2"),
    revisions("--backwards", "--type", "Rare", "--count", "2"),
    revisions("--grep", '"N":2499'),
  ]);
  expect(answers).toEqual([[...Array(2_500).keys()], [999, 1_000], [2_000, 1_000], [2_499]]);
  expectRefusal(await here.run("read", "b"), 4, '"b"');
  expect(await here.run("read", "a", "--type", "rare")).toEqual({
    status: 0,
    stdout: "",
    stderr: 'note: No event in "a" matches.\n',
  });

  const cutShort = here.start(["read", "a", "--json"]);
  cutShort.child.stdout?.destroy();
  expect(await cutShort.done).toMatchObject({ status: 0, stderr: "" });
});

test("links, dead links, binary bodies and escape sequences are shown safely", async () => {
  const here = workspace();
  const lines = [
    { stream: "a\x1b[2J-1", type: "T\x07", dataText: "\x1b]0;title\x07\n", json: false },
    { stream: "b-1", type: "Photo", dataBase64: "/9j/4A==", json: false },
    { stream: "links", type: "$>", dataText: "0@b-1", json: false },
    { stream: "links", type: "$>", dataText: "7@gone", json: false },
  ];
  await here.pipe(lines.map((line) => JSON.stringify(line)).join("\n"), "import", "-");
  const shown = (await here.ok("read", "$all")) + (await here.ok("streams"));
  expect(shown.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  expect(shown).toContain("0@a␛[2J-1  T␇  ␛]0;title␇␊");
  expect(shown).toContain("0@links → 0@b-1  Photo  <binary, 4 B: ffd8ffe0>");
  expect(shown).toContain("1@links → 7@gone  (dead link)");
  expect(await here.json("read", "links", "--no-resolve")).toMatchObject(lines.slice(2));
});

test("tail begins with the last matches, follows another process, and ends cleanly", async () => {
  const here = workspace();
  await here.given(["a", "Wanted", 1], ["a", "Wanted", 2], ["a", "Other", 3], ["a", "Wanted", 4], ["a", "Other", 5]);
  const tail = here.start(["tail", "a", "--last", "2", "--type", "Wanted", "--json"]);
  const seen = () => jsonLines(tail.output.stdout).map((line) => line.data);
  await expect.poll(seen).toEqual([2, 4]);
  await here.given(["a", "Other", 6], ["a", "Wanted", 7]);
  await expect.poll(seen).toEqual([2, 4, 7]);
  tail.child.kill("SIGINT");
  expect(await tail.done).toMatchObject({ status: 0, stderr: "" });
});

test("streams filters, and lines up wide names", async () => {
  const here = workspace();
  await here.given(["order-1", "T"], ["order-1", "T"], ["注文-1", "T"], ["Reorder", "T"]);
  const names = async (...flags: string[]) => (await here.json("streams", ...flags)).map((line) => line.stream);
  expect(await here.json("streams", "--category", "order")).toEqual([{ stream: "order-1", revision: 1, events: 2 }]);
  expect(await names("--filter", "ORDER")).toEqual(["Reorder", "order-1"]);
  expect(await names("--system")).toEqual(expect.arrayContaining(["$ce-order", "order-1"]));
  expect((await here.ok("streams")).split("\n").slice(2, 4)).toEqual([
    "order-1       2         1",
    "注文-1        1         0",
  ]);
});

test("stream metadata is checked, kept and acted on", async () => {
  const here = workspace();
  await here.given(["a", "T"], ["a", "T"], ["a", "T"]);
  expectRefusal(await here.run("stream", "metadata", "b"), 4, '"b"');
  expectRefusal(await here.run("stream", "metadata", "a", "--set", '{"$maxCount":"2"}'), 2, "$maxCount");
  expect((await here.run("stream", "metadata", "a", "--set", '{"maxcount":2}')).stderr).toContain("mean $maxCount?");
  await here.ok("stream", "metadata", "a", "--set", '{"$maxCount":2,"id":123456789012345678}');
  expect(await here.ok("stream", "metadata", "a")).toBe('{\n  "$maxCount": 2,\n  "id": 123456789012345678\n}\n');
  expect(await here.json("stream", "info", "a")).toMatchObject([{ stream: "a", revision: 2, events: 2, owner: null }]);
});

test("a delete needs --yes without a terminal, and a hard one is for good", async () => {
  const here = workspace();
  await here.given(["a", "T"]);
  expectRefusal(await here.run("stream", "delete", "a"), 3, /1 event\..*--yes/);
  expectRefusal(await here.run("stream", "delete", "typo", "--hard", "--yes"), 4, "typo");
  await here.ok("stream", "delete", "a", "--yes");
  expectRefusal(await here.run("read", "a"), 4, '"a"');
  await here.ok("stream", "delete", "a", "--hard", "--yes");
  expectRefusal(await here.run("append", "a", "T"), 4, "deleted");
});

test.each([
  ["y\r", 0, 0],
  ["\r", 3, 1],
  ["\x03", 3, 1],
])("on a terminal a delete asks first: %j", async (keys, status, streamsLeft) => {
  const here = workspace();
  await here.given(["a", "T"]);
  const terminal = here.inTerminal(["stream", "delete", "a"]);
  await expect.poll(terminal.text).toContain("[y/N]");
  terminal.pty.write(keys);
  expect(await terminal.done).toBe(status);
  await expect.poll(terminal.text).toMatch(status === 0 ? /\nDeleted/ : /\n\S*error:/);
  expect(await here.json("streams")).toHaveLength(streamsLeft);
});
