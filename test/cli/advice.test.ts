import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonLines, PROGRAM, workspace } from "./workspace.ts";

const EMITTING = "fromStream('in').when({ A() { emit('out', 'B', {}) } })";

test.for(["-y", "--json", "it's $HOME", "two\nlines"])(
  "advice about a projection named %j runs as printed",
  async (name) => {
    const here = workspace();
    await here.ok("projection", "create", "--stopped", "--", name, here.write("p.js", EMITTING));
    const explain = async () => jsonLines(await here.ok("projection", "explain", "--json", "--", name));
    const commands = (await explain())
      .filter(({ code }) => code === "stopped" || code === "emit-disabled")
      .map(({ remedy }) => /estui .*(?=\.$)/.exec(remedy)[0]);
    expect(commands).toHaveLength(2);
    const script = `set -e; estui() { "$NODE" "$PROGRAM" "$@"; }; ${commands.join("; ")}`;
    const env = { PATH: process.env.PATH, HOME: here.home, ESTUI_DB: "store.db", NODE: process.execPath, PROGRAM };
    expect(spawnSync("bash", ["-c", script], { cwd: here.folder, env, encoding: "utf8" })).toMatchObject({ status: 0 });
    expect((await explain()).map(({ code }) => code)).toEqual(["input-empty", "sample"]);
  },
);

test("explain and deploy show a portability check with its code and what to do", async () => {
  const here = workspace();
  mkdirSync(join(here.folder, "all"));
  here.write("all/p.js", "fromStream('a-1').when({ E(s, e) { linkTo('out-' + e.eventType, e) } })");
  await here.given(["a-1", "E"], ["$$out-E", "$metadata", { $maxCount: 1 }]);
  const shown = /replaces the metadata of "out-E".*\[output-metadata-replaced\]\s+On a server, set the metadata again/s;
  const deployed = await here.run("projection", "deploy", "all", "--json");
  expect(deployed).toMatchObject({ status: 0, stderr: expect.stringMatching(shown) });
  expect(jsonLines(deployed.stdout)).toMatchObject([{ portability: [{ code: "output-metadata-replaced" }] }]);
  expect(await here.ok("projection", "explain", "p")).toMatch(shown);
});
