import { mkdtempSync, readFileSync, readlinkSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { descendantsOf, killAll, processTable } from "./process-table.ts";

/** How long a process that has been told to end may take over it. */
const EXIT_TIMEOUT_MS = 5_000;
const POLL_MS = 50;

/** The working folder and environment of a process. Empty where there is no /proc, or for another user's process. */
function surroundingsOf(pid: number): string {
  try {
    return `${readlinkSync(`/proc/${pid}/cwd`)} ${readFileSync(`/proc/${pid}/environ`, "utf8")}`;
  } catch {
    return "";
  }
}

/**
 * The processes that have `folder` in their arguments, working folder or environment, and those that they started. A
 * process whose parent has ended cannot be found by its ancestry.
 */
export function processesUsing(folder: string) {
  const table = processTable();
  const users = table.filter(({ pid, args }) => `${args.join(" ")} ${surroundingsOf(pid)}`.includes(folder));
  return [...new Set(users.flatMap((user) => [user, ...descendantsOf(user.pid, table)]))];
}

/** Gives the test run a temporary folder of its own, and fails the run if a process that uses it is left at the end. */
export default function failOnLeftoverProcesses() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "estui-run-")));
  process.env.TMPDIR = folder;
  // Vitest ends its own workers afterwards.
  const leftovers = () => processesUsing(folder).filter(({ parent }) => parent !== process.pid);
  return async () => {
    const deadline = performance.now() + EXIT_TIMEOUT_MS;
    while (leftovers().length > 0 && performance.now() < deadline) await sleep(POLL_MS);
    const left = leftovers();
    killAll(left);
    rmSync(folder, { recursive: true, force: true });
    if (left.length === 0) return;
    // Vitest only prints an error of the teardown.
    process.exitCode = 1;
    const lines = left.map(({ pid, state, args }) => `  ${pid} ${state} ${args.join(" ")}`);
    throw new Error(`The tests left these processes running, which have now been killed:\n${lines.join("\n")}`);
  };
}
