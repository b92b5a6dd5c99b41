import { expect, test } from "vitest";
import { expectRefusal, workspace } from "../workspace.ts";

test("stream metadata is validated, stored exactly and applied", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"], ["a", "T"], ["a", "T"]);
  expectRefusal(await cli.run("stream", "metadata", "b"), 4, '"b"');
  expectRefusal(await cli.run("stream", "metadata", "a", "--set", '{"$maxCount":"2"}'), 2, "$maxCount");
  expect((await cli.run("stream", "metadata", "a", "--set", '{"maxcount":2}')).stderr).toContain("mean $maxCount?");
  await cli.ok("stream", "metadata", "a", "--set", '{"$maxCount":2,"id":123456789012345678}');
  expect(await cli.ok("stream", "metadata", "a")).toBe('{\n  "$maxCount": 2,\n  "id": 123456789012345678\n}\n');
  expect(await cli.json("stream", "info", "a")).toMatchObject([{ stream: "a", revision: 2, events: 2, owner: null }]);
});

test("a delete needs --yes without a terminal, and a hard delete is permanent", async () => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  expectRefusal(await cli.run("stream", "delete", "a"), 3, /1 event\..*--yes/);
  expectRefusal(await cli.run("stream", "delete", "typo", "--hard", "--yes"), 4, "typo");
  await cli.ok("stream", "delete", "a", "--yes");
  expectRefusal(await cli.run("read", "a"), 4, '"a"');
  await cli.ok("stream", "delete", "a", "--hard", "--yes");
  expectRefusal(await cli.run("append", "a", "T"), 4, "deleted");
});

test.each([
  ["y\r", 0, 0],
  ["\r", 3, 1],
  ["\x03", 3, 1],
])("on a terminal, a delete asks for confirmation: %j", async (keys, status, streamsLeft) => {
  const cli = workspace();
  await cli.seedEvents(["a", "T"]);
  const terminal = cli.startInTerminal(["stream", "delete", "a"]);
  await expect.poll(terminal.text).toContain("[y/N]");
  terminal.pty.write(keys);
  expect(await terminal.done).toBe(status);
  await expect.poll(terminal.text).toMatch(status === 0 ? /\nDeleted/ : /\n\S*error:/);
  expect(await cli.json("streams")).toHaveLength(streamsLeft);
});
