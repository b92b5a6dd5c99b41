import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";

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
