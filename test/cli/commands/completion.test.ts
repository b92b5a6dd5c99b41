import { spawnSync } from "node:child_process";
import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { spawn } from "@lydell/node-pty";
import { expect, onTestFinished, test } from "vitest";
import { Screen } from "../../tui/support/screen.ts";
import { expectRefusal, PROGRAM, workspace } from "../workspace.ts";

const SOURCE = "fromAll().when({ $any: () => 1 })";

/** Each name, and what is typed of it before Tab. */
const AWKWARD: [name: string, typed: string][] = [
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
  test.skipIf(spawnSync(shell, ["--version"]).error)(`${shell} completes awkward names, and runs none`, async () => {
    const here = workspace();
    for (const [index, [name]] of AWKWARD.entries()) await here.project(name, `${SOURCE} // source ${index}`);
    symlinkSync(PROGRAM, join(here.temporary, "estui"));
    const env = { PATH: `${here.temporary}:${process.env.PATH}`, HOME: here.home, TERM: "xterm", LANG: "C.UTF-8" };
    const pty = spawn(shell, args, { cwd: here.folder, env, cols: 160, rows: 50 });
    onTestFinished(() => pty.kill("SIGKILL"));
    const screen = new Screen([160, 50], (input) => pty.write(input));
    pty.onData((data) => screen.receive(data));
    screen.terminal.onData((reply) => pty.write(reply));
    await screen.press(`${load}; printf 'load%s\\n' ed`, "Enter").sees("loaded");
    for (const [index, [, typed]] of AWKWARD.entries()) {
      await screen.press(`estui --db store.db projection source ${typed}`, "Tab", "Enter").sees(`// source ${index}`);
    }
    expect(here.files().filter((file) => !file.startsWith("store.db"))).toEqual([]);
  });
}

test("commands, flags, contexts and files are offered where they fit", async () => {
  const here = workspace();
  const offered = (...line: string[]) => here.ok("completion", "zsh", "--", "estui", ...line);
  await here.project("total", SOURCE);
  await here.ok("context", "add", "shop", "store.db");
  expect(await offered("proj")).toBe("words\nprojection\n");
  expect(await offered("query", "--ev")).toBe("words\n--events\n");
  expect(await offered("--context", "")).toBe("words\nshop\n");
  expect(await offered("--context=shop", "projection", "stop", "other", "t")).toBe("words\ntotal\n");
  expect(await offered("step", "t")).toBe("files\ntotal\n");
  expect(await offered("projection", "create", "t")).toBe("words\n");
  expectRefusal(await here.run("completion", "csh"), 2, "bash, zsh, fish");
});

test("completion makes no store and asks for no password", async () => {
  const here = workspace();
  for (const target of [[], ["--db", "new/a.db"], ["--url", "esdb://admin@server.invalid"]]) {
    const asked = here.inTerminal(["completion", "zsh", "--", "estui", ...target, "projection", "state", ""]);
    expect(await asked.done).toBe(0);
    await expect.poll(asked.text).toBe("words\r\n");
  }
  expect([...here.files(), ...readdirSync(here.home)]).toEqual([]);
});
