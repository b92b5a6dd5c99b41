import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PROGRAM, parseJsonLines, workspace } from "./workspace.ts";

const EMITTING_SOURCE = "fromStream('in').when({ A() { emit('out', 'B', {}) } })";

test.for(["-y", "--json", "it's $HOME", "two\nlines"])(
  "the commands suggested for a projection named %j can be run as printed",
  async (name) => {
    const cli = workspace();
    await cli.ok("projection", "create", "--stopped", "--", name, cli.write("p.js", EMITTING_SOURCE));
    const explain = async () => parseJsonLines(await cli.ok("projection", "explain", "--json", "--", name));
    const commands = (await explain())
      .filter(({ code }) => code === "stopped" || code === "emit-disabled")
      .map(({ remedy }) => /estui .*(?=\.$)/.exec(remedy)[0]);
    expect(commands).toHaveLength(2);
    const script = `set -e; estui() { "$NODE" "$PROGRAM" "$@"; }; ${commands.join("; ")}`;
    const env = { PATH: process.env.PATH, HOME: cli.home, ESTUI_DB: "store.db", NODE: process.execPath, PROGRAM };
    expect(spawnSync("bash", ["-c", script], { cwd: cli.folder, env, encoding: "utf8" })).toMatchObject({ status: 0 });
    expect((await explain()).map(({ code }) => code)).toEqual(["input-empty", "sample"]);
  },
);

test("explain and deploy show a portability finding with its code and remedy", async () => {
  const cli = workspace();
  mkdirSync(join(cli.folder, "all"));
  cli.write("all/p.js", "fromStream('a-1').when({ E(s, e) { linkTo('out-' + e.eventType, e) } })");
  await cli.seedEvents(["a-1", "E"], ["$$out-E", "$metadata", { $maxCount: 1 }]);
  const expectedFinding =
    /replaces the metadata of "out-E".*\[output-metadata-replaced\]\s+On a server, set the metadata again/s;
  const deployed = await cli.run("projection", "deploy", "all", "--json");
  expect(deployed).toMatchObject({ status: 0, stderr: expect.stringMatching(expectedFinding) });
  expect(parseJsonLines(deployed.stdout)).toMatchObject([{ portability: [{ code: "output-metadata-replaced" }] }]);
  expect(await cli.ok("projection", "explain", "p")).toMatch(expectedFinding);
});
