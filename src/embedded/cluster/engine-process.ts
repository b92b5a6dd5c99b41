import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename } from "node:path";
import type { EngineProcess } from "../../model/cluster/nodes.ts";
import { hidePasswordsOf } from "../../model/connection/password-hiding.ts";
import type { Engine } from "../engine/engine.ts";
import { findEngineProcessRow } from "../engine/engine-process-row.ts";
import type { Database } from "../store/database.ts";

/** Words a command line briefly: without passwords, and without the folders of the program and its script. */
export function formatCommandLine(words: string[]): string {
  const shown = words.map((word, index) => {
    if (/^--?[\w-]*(?:pass|token|secret)[\w-]*$/i.test(words[index - 1] ?? "")) return "***";
    const hidden = hidePasswordsOf(word, word);
    return index < 2 && hidden.startsWith("/") ? basename(hidden) : hidden;
  });
  return shown.join(" ");
}

/** Returns null on a system without `/proc`, and for a process that has ended or is hidden from this user. */
function readCommandLine(pid: number): string | null {
  try {
    return formatCommandLine(readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0").filter(Boolean)) || null;
  } catch {
    return null;
  }
}

/** Identifies the process that runs the store's projections or groups. */
export function findEngineProcess(db: Database, engine: Engine): EngineProcess | null {
  const location = engine.location();
  const runsProjections = location !== "none";
  if (location === "this-process" || engine.runningGroups())
    return { isThisProcess: true, pid: process.pid, command: readCommandLine(process.pid), runsProjections };
  if (!engine.isLockHeldElsewhere()) return null;
  const row = findEngineProcessRow(db);
  // A container has a host name of its own, and its process ids name other processes here.
  const command = row?.host === hostname() ? readCommandLine(row.pid) : null;
  return { isThisProcess: false, pid: row?.pid ?? null, command, runsProjections };
}
