import { mkdtempSync, readFileSync, readlinkSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { descendantsOf, killAll, processTable } from "./process-table.ts";

/** How long to wait for processes that are still exiting. It is generous, because the machine may be under load. */
const EXIT_TIMEOUT_MS = 20_000;
const POLL_INTERVAL_MS = 50;

/** Returns a process's working folder and environment, or "" without /proc or for another user's process. */
function readCwdAndEnvironment(pid: number): string {
  try {
    return `${readlinkSync(`/proc/${pid}/cwd`)} ${readFileSync(`/proc/${pid}/environ`, "utf8")}`;
  } catch {
    return "";
  }
}

/**
 * Returns the processes that have `folder` in their arguments, working folder or environment, and their descendants.
 * Ancestry alone would miss a process whose parent has ended.
 */
export function processesUsing(folder: string) {
  const table = processTable();
  const matches = table.filter(({ pid, args }) => `${args.join(" ")} ${readCwdAndEnvironment(pid)}`.includes(folder));
  return [...new Set(matches.flatMap((match) => [match, ...descendantsOf(match.pid, table)]))];
}

/**
 * Global setup: creates a temporary folder for the test run, and fails the run if a process that uses it is still alive
 * at the end.
 */
export default function failOnLeftoverProcesses() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "estui-run-")));
  process.env.TMPDIR = folder;
  // Vitest ends its own workers afterwards.
  const findLeftovers = () => processesUsing(folder).filter(({ parent }) => parent !== process.pid);
  return async () => {
    const deadline = performance.now() + EXIT_TIMEOUT_MS;
    while (findLeftovers().length > 0 && performance.now() < deadline) await sleep(POLL_INTERVAL_MS);
    const leftovers = findLeftovers();
    killAll(leftovers);
    rmSync(folder, { recursive: true, force: true });
    if (leftovers.length === 0) return;
    // Vitest prints an error from a teardown, but does not fail the run for it.
    process.exitCode = 1;
    const lines = leftovers.map(({ pid, state, args }) => `  ${pid} ${state} ${args.join(" ")}`);
    throw new Error(`The tests left these processes running, which have now been killed:\n${lines.join("\n")}`);
  };
}
