import { readFileSync } from "node:fs";

/**
 * Whether the shell has given the terminal to another job. The system stops a background job that changes the terminal's
 * settings. Node cannot ask for the foreground process group, so this is false where there is no /proc.
 */
export function isInBackground(): boolean {
  try {
    const stat = readFileSync("/proc/self/stat", "utf8");
    // The fields after the program's name, which is in brackets and may hold spaces.
    const [_state, _parent, group, _session, _terminal, foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return Number(foreground) > 0 && foreground !== group;
  } catch {
    return false;
  }
}

/**
 * For a console that ends as a background job. Node's last act is to reset the terminal's settings, for which the system
 * would stop the job again. Ending by a signal leaves that out, after every cleanup has run.
 */
export function exitWithoutTouchingTerminal(): void {
  process.once("exit", () => {
    process.removeAllListeners("SIGTERM");
    process.kill(process.pid, "SIGTERM");
  });
}
