import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { spawn } from "@lydell/node-pty";
import { expect, onTestFinished, test, vi } from "vitest";
import { processesUsing } from "../../support/leftover-processes.ts";
import { descendantsOf, sandboxesOf, stillRunning } from "../../support/process-table.ts";
import { createTempFolder } from "../support/open-console.ts";
import { Screen } from "../support/screen.ts";

const ESTUI = resolve("bin/estui.js");
/** Only on Linux can the console detect that it is a background job. */
const testOnLinux = test.runIf(process.platform === "linux");

/** Starts the built program from an interactive shell on a real pseudo-terminal. */
async function startInShell(extraEnv: NodeJS.ProcessEnv = {}, typedAhead = "") {
  const folder = createTempFolder();
  const env = { PATH: process.env.PATH, CI: "true", PS1: "shell> ", ESTUI_DB: join(folder, "shop.db"), ...extraEnv };
  const pty = spawn("bash", ["--norc", "--noediting"], {
    cols: 80,
    rows: 24,
    cwd: folder,
    env: { HISTFILE: "", ...env },
  });
  const exited = new Promise((done) => pty.onExit(done));
  onTestFinished(async () => {
    // The terminal is closed as a window would be, so that no job can be stopped for using it from the background.
    pty.destroy();
    await exited;
    // The console may take longer to end than the shell.
    await vi.waitFor(() => expect(processesUsing(folder)).toEqual([]), { timeout: 20_000 });
  });
  const app = new Screen([80, 24], (input) => pty.write(input));
  pty.onData((data) => app.receive(data));
  await app.sees("shell>");
  app.press(
    `stty -g > before; sh -c 'echo $$ > pid; exec "$0" "$1"' '${process.execPath}' '${ESTUI}'`,
    "Enter",
    typedAhead,
  );
  await app.sees("No streams yet.");
  const file = (name: string) => readFileSync(join(folder, name), "utf8");
  return {
    app,
    pid: Number(file("pid")),
    folder,
    estui: (...words: string[]) => execFileSync(process.execPath, [ESTUI, ...words], { env }),
    resize(cols: number, rows: number) {
      app.terminal.resize(cols, rows);
      pty.resize(cols, rows);
    },
    async expectTerminalRestored() {
      await app.sees(/stty -g > before.*shell> $/);
      await app.press("stty -g > after; echo checked$((1 + 1))", "Enter").sees("checked2");
      expect(file("after")).toBe(file("before"));
      expect(app.terminal.buffer.active.type).toBe("normal");
      expect(app.terminal.modes.bracketedPasteMode).toBe(false);
      expect(app.terminal.modes.wraparoundMode).toBe(true);
      expect(app.output.lastIndexOf("\x1b[?25h")).toBeGreaterThan(app.output.lastIndexOf("\x1b[?25l"));
    },
  };
}

test("shows another process's append, adapts to a resize, and restores the terminal on quit", async () => {
  const { app, estui, resize, expectTerminalRestored } = await startInShell();
  estui("append", "order-1", "Placed", '{"total":5}');
  await app.sees("order-1 Placed", "detail");
  resize(50, 12);
  await app.sees("The window is too small.");
  resize(140, 40);
  await expect.poll(() => app.text()).toMatch(/^ estui .*\n╭─ 1 Streams .{126}╮\n(.*\n){37}.*q quit\s*$/);
  app.press("q");
  await expectTerminalRestored();
});

test("handles keys that are typed during start-up", async () => {
  const { app } = await startInShell({}, "2x");
  await app.sees("Stopped $by_category.");
});

test("Ctrl-Z goes to the shell, and fg comes back to a live console", async () => {
  const { app, expectTerminalRestored } = await startInShell();
  app.press("Ctrl-Z");
  await expectTerminalRestored();
  await app.press("fg", "Enter").sees("1 Streams");
  await app.press("2", "x").sees("Stopped $by_category.");
  await app.press("Ctrl-C").sees(/shell> $/);
});

test("an editor can be suspended, and gets every key that is typed at it", async () => {
  const { app } = await startInShell({ EDITOR: `sh -c 'echo editing; head -n 1 > "$0"'` });
  await app.press("a", "order-1", "Tab", "Placed", "Tab", "Ctrl-O").sees("editing");
  await app.press("Ctrl-Z").sees(/Stopped.*shell> $/);
  await app.press("fg", "Enter").sees(/shell> fg sh -c/);
  await app.press('{"typed":true}', "Enter").seesInDialog('Data {"typed":true}');
  await app.press("Enter").sees("Appended Placed as 0@order-1.");
});

/** Starts the console with a running projection, and opens an editor from it. */
async function editWhileRunning() {
  const shell = await startInShell({ EDITOR: "sh -c 'echo editing; read line'" });
  writeFileSync(join(shell.folder, "count.js"), "fromAll().when({ $init: () => 0, $any: (count) => count + 1 })");
  shell.estui("projection", "create", "count", join(shell.folder, "count.js"));
  await shell.app.press("a", "order-1", "Tab", "Placed", "Tab", "Ctrl-O").sees("editing");
  return shell;
}

test("Ctrl-Z in an editor lets another process run the projections", async () => {
  const { app, estui, pid } = await editWhileRunning();
  await app.press("Ctrl-Z").sees(/Stopped.*shell> $/);
  estui("append", "order-1", "Placed");
  expect(String(estui("projection", "state", "count"))).toBe("1\n");
  expect(sandboxesOf(pid)).toEqual([]);
});

testOnLinux.each([false, true])(
  "kill ends a suspended console, and closes its store (editor open: %s)",
  async (isEditing) => {
    const { app, pid, folder } = await (isEditing ? editWhileRunning() : startInShell());
    await app.press("Ctrl-Z").sees(/Stopped.*shell> $/);
    await expect.poll(() => stillRunning([pid])[0].state).toMatch(/^T/);
    app.press("kill %1", "Enter");
    await expect.poll(() => stillRunning([pid])).toEqual([]);
    expect(existsSync(join(folder, "shop.db-wal"))).toBe(false);
  },
);

testOnLinux("after bg, the console lets another process run the projections", async () => {
  const { app, estui, folder, pid } = await startInShell();
  writeFileSync(join(folder, "count.js"), "fromAll().when({ Placed: () => 1 })");
  estui("projection", "create", "count", join(folder, "count.js"));
  await app.press("Ctrl-Z").sees(/Stopped.*shell> $/);
  // `wait` returns when the job has stopped again.
  await app.press("bg; wait %1; echo waited$((1 + 1))", "Enter").sees("waited2");
  estui("append", "order-1", "Placed");
  expect(String(estui("projection", "state", "count"))).toBe("1\n");
  expect(sandboxesOf(pid)).toEqual([]);
  await app.press("fg", "Enter").sees("order-1");
});

test("does not pass the password to the editor's environment", async () => {
  const { app } = await startInShell({
    ESTUI_PASSWORD: "secret",
    EDITOR: `sh -c 'echo "password=$ESTUI_PASSWORD, ci=$CI"; read line'`,
  });
  await app.press("a", "order-1", "Tab", "Placed", "Tab", "Ctrl-O").sees("password=, ci=true");
});

test("Ctrl-C in an editor does not end the sandbox processes or their guards", async () => {
  const { app, pid } = await editWhileRunning();
  const pids = descendantsOf(pid)
    .filter(({ args }) => args.at(-1).endsWith("sandbox.js"))
    .map((child) => child.pid);
  await app.press("Ctrl-C").sees("ended with SIGINT");
  expect(stillRunning(pids)).toHaveLength(2);
});

test.each(["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT"])("%s restores the terminal", async (signal) => {
  const { pid, expectTerminalRestored } = await startInShell();
  process.kill(pid, signal);
  await expectTerminalRestored();
});

test("an uncaught error restores the terminal and is printed", async () => {
  const throwOnSignalScript = encodeURIComponent(
    'process.on("SIGUSR2", () => { throw new Error("out of the blue"); })',
  );
  const { app, pid, expectTerminalRestored } = await startInShell({
    NODE_OPTIONS: `--import=data:text/javascript,${throwOnSignalScript}`,
  });
  process.kill(pid, "SIGUSR2");
  await expectTerminalRestored();
  expect(app.words()).toContain("out of the blue");
});
