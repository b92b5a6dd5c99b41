import { spawn } from "node:child_process";
import { once } from "node:events";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished } from "vitest";
import { stillRunning } from "./process-table.ts";

/** Starts the built program as a separate process that runs the store's projections until it is killed. */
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

/**
 * Stops the process until it is sent SIGCONT. The store's write lock is held meanwhile, so that the process cannot be
 * frozen while it holds that lock.
 */
export async function freezeProcess({ pid }, path) {
  const lockingConnection = new Sqlite(path, { timeout: 20_000 }).exec("BEGIN IMMEDIATE");
  process.kill(pid, "SIGSTOP");
  await expect.poll(() => stillRunning([pid])[0].state).toMatch(/^T/);
  lockingConnection.close();
}
