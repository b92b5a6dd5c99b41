import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { spawn as spawnInPty } from "@lydell/node-pty";
import { expect, onTestFinished } from "vitest";

export const PROGRAM = resolve("bin/estui.js");

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcess;
  /** Grows while the command runs. */
  output: Omit<Outcome, "status">;
  done: Promise<Outcome>;
}

export function jsonLines(text: string) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** Bad input gets its exit status, one line that names the cause, and no output. */
export function expectRefusal(outcome: Outcome, status: number, cause: string | RegExp): void {
  expect(outcome).toEqual({ status, stdout: "", stderr: expect.stringMatching(/^error: [^\n]+\n$/) });
  expect(outcome.stderr).toMatch(cause);
}

/** Root may read and write every file, so as root Node is started without the capabilities that allow it. */
export const NODE_OBEYING_PERMISSIONS =
  process.getuid?.() === 0
    ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all", process.execPath]
    : [process.execPath];

/**
 * An empty folder in which the built program runs on `store.db`, with a home and a temporary folder of its own. `node` is
 * the command that starts Node.
 */
export function workspace(variables: Record<string, string> = {}, node: string[] = [process.execPath]) {
  const [launcher, ...launcherArgs] = [...node, PROGRAM];
  const root = mkdtempSync(join(tmpdir(), "estui-test-"));
  const folder = join(root, "work");
  const temporary = join(root, "tmp");
  const home = join(root, "home");
  for (const path of [folder, temporary, home]) mkdirSync(path);
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const env = { PATH: process.env.PATH ?? "", HOME: home, TMPDIR: temporary, ESTUI_DB: "store.db", ...variables };

  function start(args: string[], input?: string | Uint8Array): Running {
    const child = spawn(launcher, [...launcherArgs, ...args], { cwd: folder, env });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text) => {
        output[name] += text;
      });
    }
    // A command that refuses early does not read its input.
    child.stdin.on("error", () => {});
    if (input !== undefined) child.stdin.end(input);
    const done = new Promise<Outcome>((finish) => child.on("close", (status) => finish({ status, ...output })));
    onTestFinished(async () => {
      child.kill();
      await done;
    });
    return { child, output, done };
  }

  const pipe = (input: string | Uint8Array, ...args: string[]) => start(args, input).done;
  const run = (...args: string[]) => pipe("", ...args);

  function succeeded({ status, stdout, stderr }: Outcome): string {
    expect(status, stderr).toBe(0);
    return stdout;
  }

  const ok = async (...args: string[]) => succeeded(await run(...args));

  function inTerminal(args: string[], extra: Record<string, string> = {}) {
    const pty = spawnInPty(launcher, [...launcherArgs, ...args], {
      cwd: folder,
      env: { ...env, TERM: "xterm-256color", ...extra },
      cols: 160,
      rows: 40,
    });
    let text = "";
    let isRunning = true;
    pty.onData((data) => {
      text += data;
    });
    const done = new Promise<number>((finish) => pty.onExit(({ exitCode }) => finish(exitCode))).finally(() => {
      isRunning = false;
    });
    onTestFinished(async () => {
      if (isRunning) pty.kill("SIGTERM");
      await done;
    });
    return { pty, done, text: () => text };
  }

  return {
    folder,
    temporary,
    home,
    env,
    start,
    pipe,
    run,
    ok,
    inTerminal,
    json: async (...args: string[]) => jsonLines(await ok(...args, "--json")),
    files: () => readdirSync(folder).sort(),
    write(name: string, content: string | Uint8Array): string {
      writeFileSync(join(folder, name), content);
      return name;
    },
    async given(...events: [stream: string, type: string, data?: unknown, metadata?: unknown][]) {
      const lines = events.map(([stream, type, data, metadata]) => JSON.stringify({ stream, type, data, metadata }));
      succeeded(await pipe(lines.join("\n"), "import", "-"));
    },
    async project(name: string, source: string, ...flags: string[]) {
      succeeded(await pipe(source, "projection", "create", name, "-", ...flags));
    },
  };
}
