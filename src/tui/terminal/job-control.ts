import { readFileSync } from "node:fs";

/**
 * Whether this process is a background job. The system stops a background job that changes the terminal's settings.
 * Node has no API for the foreground process group, so this reads /proc, and returns false where there is none.
 */
export function isInBackground(): boolean {
  try {
    const stat = readFileSync("/proc/self/stat", "utf8");
    // The fields are counted from the end of the program's name, which is in parentheses and may contain spaces.
    const [_state, _parent, group, _session, _terminal, foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return Number(foreground) > 0 && foreground !== group;
  } catch {
    return false;
  }
}

/**
 * Lets a console that is a background job exit. Node resets the terminal's settings as it exits, for which the system
 * would stop the job again. Ending by a signal, after every cleanup has run, skips that reset.
 */
export function exitWithoutTouchingTerminal(): void {
  process.once("exit", () => {
    process.removeAllListeners("SIGTERM");
    process.kill(process.pid, "SIGTERM");
  });
}
