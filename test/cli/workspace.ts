import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { spawn as spawnInPty } from "@lydell/node-pty";
import { expect, onTestFinished } from "vitest";

export const PROGRAM = resolve("bin/estui.js");

export interface CommandResult {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface RunningCommand {
  child: ChildProcess;
  /** Grows while the command runs. */
  output: Omit<CommandResult, "status">;
  done: Promise<CommandResult>;
}

export function parseJsonLines(text: string) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** Expects a command to fail with `status`, one error line that matches `cause`, and nothing on standard output. */
export function expectRefusal(result: CommandResult, status: number, cause: string | RegExp): void {
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(/^error: [^\n]+\n$/) });
  expect(result.stderr).toMatch(cause);
}

/** Root may read and write every file, so as root Node is started without the capabilities that allow it. */
export const NODE_OBEYING_PERMISSIONS =
  process.getuid?.() === 0
    ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all", process.execPath]
    : [process.execPath];

/**
 * Creates an empty folder in which the built program runs on `store.db`, with its own home and temporary folders.
 * Returns helpers that run commands there. `node` is the command that starts Node.
 */
export function workspace(variables: Record<string, string> = {}, node: string[] = [process.execPath]) {
  const [launcher, ...launcherArgs] = [...node, PROGRAM];
  const root = mkdtempSync(join(tmpdir(), "estui-test-"));
  const folder = join(root, "work");
  const tempFolder = join(root, "tmp");
  const home = join(root, "home");
  for (const path of [folder, tempFolder, home]) mkdirSync(path);
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const env = { PATH: process.env.PATH ?? "", HOME: home, TMPDIR: tempFolder, ESTUI_DB: "store.db", ...variables };

  function start(args: string[], input?: string | Uint8Array): RunningCommand {
    const child = spawn(launcher, [...launcherArgs, ...args], { cwd: folder, env });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text) => {
        output[name] += text;
      });
    }
    // A command that fails early does not read its input.
    child.stdin.on("error", () => {});
    if (input !== undefined) child.stdin.end(input);
    const done = new Promise<CommandResult>((resolveExit) =>
      child.on("close", (status) => resolveExit({ status, ...output })),
    );
    onTestFinished(async () => {
      child.kill();
      await done;
    });
    return { child, output, done };
  }

  const run = (...args: string[]) => start(args, "").done;

  function expectSuccess({ status, stdout, stderr }: CommandResult): string {
    expect(status, stderr).toBe(0);
    return stdout;
  }

  function startInTerminal(args: string[], extraVariables: Record<string, string> = {}) {
    const pty = spawnInPty(launcher, [...launcherArgs, ...args], {
      cwd: folder,
      env: { ...env, TERM: "xterm-256color", ...extraVariables },
      cols: 160,
      rows: 40,
    });
    let text = "";
    let isRunning = true;
    pty.onData((data) => {
      text += data;
    });
    const done = new Promise<number>((resolveExit) => pty.onExit(({ exitCode }) => resolveExit(exitCode))).finally(
      () => {
        isRunning = false;
      },
    );
    onTestFinished(async () => {
      if (isRunning) pty.kill("SIGTERM");
      await done;
    });
    return { pty, done, text: () => text };
  }

  return {
    folder,
    tempFolder,
    home,
    env,
    start,
    run,
    pipe: (input: string | Uint8Array, ...args: string[]) => start(args, input).done,
    /** Runs a command that must succeed, and returns its standard output. */
    ok: async (...args: string[]) => expectSuccess(await run(...args)),
    startInTerminal,
    /** Runs a command that must succeed with `--json`, and returns its parsed lines. */
    json: async (...args: string[]) => parseJsonLines(expectSuccess(await run(...args, "--json"))),
    listFiles: () => readdirSync(folder).sort(),
    write(name: string, content: string | Uint8Array): string {
      writeFileSync(join(folder, name), content);
      return name;
    },
    async seedEvents(...events: [stream: string, type: string, data?: unknown, metadata?: unknown][]) {
      const lines = events.map(([stream, type, data, metadata]) => JSON.stringify({ stream, type, data, metadata }));
      expectSuccess(await start(["import", "-"], lines.join("\n")).done);
    },
    async project(name: string, source: string, ...flags: string[]) {
      expectSuccess(await start(["projection", "create", name, "-", ...flags], source).done);
    },
  };
}
