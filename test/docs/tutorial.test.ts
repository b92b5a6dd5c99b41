import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PROGRAM, workspace } from "../cli/workspace.ts";
import { processesUsing } from "../support/leftover-processes.ts";

/** The port that the page names. The test's server picks a free one, which replaces this in commands and output. */
const PAGE_PORT = "2114";
const STATUS_LINE = /<exit status (\d+)>\n$/;

/** Each `sh` block of the page, with the `text` block that follows it as its output. Without one it prints nothing. */
function stepsOf(page: string) {
  const blocks = [...page.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, text]) => ({ language, text }));
  return blocks.flatMap(({ language, text }, index) => {
    const next = blocks[index + 1];
    return language === "sh" ? [{ commands: text, output: next?.language === "text" ? next.text : "" }] : [];
  });
}

/** A bash that stands for one of the reader's terminals. It leads a process group, so a signal reaches its commands. */
function openShell(cwd: string, env: NodeJS.ProcessEnv) {
  const bash = spawn("bash", ["--norc", "--noprofile"], { cwd, env, detached: true });
  const closed = once(bash, "close");
  let printed = "";
  bash.stdout.setEncoding("utf8").on("data", (text) => {
    printed += text;
  });

  async function interrupt(): Promise<void> {
    if (bash.exitCode === null && bash.signalCode === null) process.kill(-bash.pid, "SIGINT");
    bash.stdin.end();
    await closed;
  }
  onTestFinished(interrupt);

  function start(commands: string): void {
    printed = "";
    bash.stdin.write(`{\n${commands}} </dev/null 2>&1; echo "<exit status $?>"\n`);
  }

  async function run(commands: string) {
    start(commands);
    await expect.poll(() => printed, { message: commands }).toMatch(STATUS_LINE);
    return { output: printed.replace(STATUS_LINE, ""), failed: STATUS_LINE.exec(printed)[1] !== "0" };
  }

  return { start, run, interrupt, printed: () => printed };
}

test("the commands of the tutorial print what the page shows", async () => {
  const steps = stepsOf(readFileSync("docs/tutorial.md", "utf8"));
  const { folder, home, tempFolder } = workspace();
  symlinkSync(PROGRAM, join(home, "estui"));
  const path = [home, dirname(process.execPath), process.env.PATH].join(delimiter);
  const env = { PATH: path, HOME: home, TMPDIR: tempFolder };
  const main = openShell(folder, env);
  const second = openShell(folder, env);
  let port: string | undefined;

  for (const { commands, output } of steps) {
    if (commands.startsWith("estui serve")) {
      expect(commands).toContain(`--port ${PAGE_PORT}`);
      second.start(commands.replace(PAGE_PORT, "0"));
      await expect.poll(second.printed).toContain("\n");
      port = /127\.0\.0\.1:(\d+)/.exec(second.printed())?.[1];
      expect(second.printed()).toBe(output.replace(PAGE_PORT, port));
      continue;
    }
    // No command may reach a server other than the one that this test started.
    if (commands.includes("://"))
      expect([port, commands]).toEqual([expect.any(String), expect.stringContaining(PAGE_PORT)]);
    expect(await main.run(commands.replaceAll(PAGE_PORT, port)), commands).toEqual({
      output: output.replaceAll(PAGE_PORT, port),
      failed: /^error: /m.test(output),
    });
  }

  expect(port, "the page starts a server").toBeDefined();
  await Promise.all([main.interrupt(), second.interrupt()]);
  await expect.poll(() => processesUsing(dirname(folder))).toEqual([]);
});
