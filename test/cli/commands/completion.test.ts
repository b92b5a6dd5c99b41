import { spawnSync } from "node:child_process";
import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { spawn } from "@lydell/node-pty";
import { expect, onTestFinished, test } from "vitest";
import { Screen } from "../../tui/support/screen.ts";
import { expectRefusal, PROGRAM, workspace } from "../workspace.ts";

const SOURCE = "fromAll().when({ $any: () => 1 })";

/** Names with characters that are special to a shell, each with the prefix that is typed before Tab. */
const SPECIAL_NAMES: [name: string, typed: string][] = [
  ["a $(touch x) `touch y`;*", "a"],
  ["b:c=d é!x", "b:c"],
  [`c it's "so" !x`, "'c i"],
  [`d $HOME "so" !x`, '"d'],
  ["e f&g", "e\\ "],
];

const SHELLS = {
  bash: { args: ["--norc"], load: "source <(estui completion bash)" },
  zsh: { args: ["-f"], load: "autoload compinit; compinit -uD; source <(estui completion zsh)" },
  fish: { args: ["--no-config"], load: "estui completion fish | source" },
};

for (const [shell, { args, load }] of Object.entries(SHELLS)) {
  test.skipIf(spawnSync(shell, ["--version"]).error)(
    `${shell} completes names with special characters, and executes none`,
    async () => {
      const cli = workspace();
      for (const [index, [name]] of SPECIAL_NAMES.entries()) await cli.project(name, `${SOURCE} // source ${index}`);
      symlinkSync(PROGRAM, join(cli.tempFolder, "estui"));
      const env = { PATH: `${cli.tempFolder}:${process.env.PATH}`, HOME: cli.home, TERM: "xterm", LANG: "C.UTF-8" };
      const pty = spawn(shell, args, { cwd: cli.folder, env, cols: 160, rows: 50 });
      onTestFinished(() => pty.kill("SIGKILL"));
      const screen = new Screen([160, 50], (input) => pty.write(input));
      pty.onData((data) => screen.receive(data));
      screen.terminal.onData((reply) => pty.write(reply));
      await screen.press(`${load}; printf 'load%s\\n' ed`, "Enter").sees("loaded");
      for (const [index, [, typed]] of SPECIAL_NAMES.entries()) {
        await screen.press(`estui --db store.db projection source ${typed}`, "Tab", "Enter").sees(`// source ${index}`);
      }
      expect(cli.listFiles().filter((file) => !file.startsWith("store.db"))).toEqual([]);
    },
  );
}

test("completion offers commands, flags, contexts and files where each is valid", async () => {
  const cli = workspace();
  const complete = (...line: string[]) => cli.ok("completion", "zsh", "--", "estui", ...line);
  await cli.project("total", SOURCE);
  await cli.ok("context", "add", "shop", "store.db");
  expect(await complete("proj")).toBe("words\nprojection\n");
  expect(await complete("query", "--ev")).toBe("words\n--events\n");
  expect(await complete("--context", "")).toBe("words\nshop\n");
  expect(await complete("--context=shop", "projection", "stop", "other", "t")).toBe("words\ntotal\n");
  expect(await complete("step", "t")).toBe("files\ntotal\n");
  expect(await complete("projection", "create", "t")).toBe("words\n");
  expectRefusal(await cli.run("completion", "csh"), 2, "bash, zsh, fish");
});

test("completion creates no store and prompts for no password", async () => {
  const cli = workspace();
  for (const target of [[], ["--db", "new/a.db"], ["--url", "esdb://admin@server.invalid"]]) {
    const terminal = cli.startInTerminal(["completion", "zsh", "--", "estui", ...target, "projection", "state", ""]);
    expect(await terminal.done).toBe(0);
    await expect.poll(terminal.text).toBe("words\r\n");
  }
  expect([...cli.listFiles(), ...readdirSync(cli.home)]).toEqual([]);
});
