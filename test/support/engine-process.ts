import { spawn } from "node:child_process";
import { once } from "node:events";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished } from "vitest";
import { stillRunning } from "./process-table.ts";

/** The built program, running a store's projections until it is killed. */
export function startEngine(path, ...flags) {
  const child = spawn(process.execPath, ["bin/estui.js", "tail", "quiet", "--db", path, ...flags], {
    stdio: "ignore",
    env: { SECRET: "not for projections" },
  });
  const exited = once(child, "exit");
  const kill = async (signal = "SIGKILL") => {
    child.kill(signal);
    await exited;
  };
  onTestFinished(() => kill());
  return { pid: child.pid, kill };
}

/** Stops the process until it is sent SIGCONT. Holding the write lock makes sure that it is not frozen with that. */
export async function freeze({ pid }, path) {
  const bystander = new Sqlite(path, { timeout: 20_000 }).exec("BEGIN IMMEDIATE");
  process.kill(pid, "SIGSTOP");
  await expect.poll(() => stillRunning([pid])[0].state).toMatch(/^T/);
  bystander.close();
}
