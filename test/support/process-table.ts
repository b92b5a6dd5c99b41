import { execFileSync } from "node:child_process";

/** Lists the machine's processes, except zombies. */
export function processTable() {
  const lines = execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat=,rss=,args="], { encoding: "utf8" })
    .trim()
    .split("\n");
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith("Z"))
    .map(([pid, parent, state, kibibytes, ...args]) => ({
      pid: +pid,
      parent: +parent,
      state,
      bytes: kibibytes * 1024,
      args,
    }));
}

export function descendantsOf(pid, table = processTable()) {
  return table.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendantsOf(child.pid, table)]);
}

/** Returns the sandbox processes of `pid`, without the shells that guard them. */
export function sandboxesOf(pid) {
  return descendantsOf(pid).filter(({ args }) => args[0] === process.execPath && args.at(-1).endsWith("sandbox.js"));
}

export function stillRunning(pids) {
  return processTable().filter(({ pid }) => pids.includes(pid));
}

/** Kills processes that a test started, ignoring any that have already ended. */
export function killAll(processes) {
  for (const { pid } of processes) {
    try {
      process.kill(pid, "SIGKILL");
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
}
