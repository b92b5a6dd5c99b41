import { homedir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import type { Backend } from "../../../model/backend.ts";
import { flagsOf } from "../../flags/flags.ts";
import { openBackend } from "../../open-backend.ts";
import { lacksPassword } from "../../targets/passwords.ts";

/** Kept short, because the shell is blocked while the names are listed. */
const LIST_TIMEOUT_MS = 2_000;

type NameLister = (backend: Backend) => Promise<string[]>;

async function listNames(program: Command, list: NameLister): Promise<string[]> {
  const flags = { ...flagsOf(program), readOnly: true };
  const { connection, context } = flags.target();
  // A token command may open a browser or ask for a passphrase, which the Tab key must not cause.
  if (context?.tokenCommand !== undefined) return [];
  if (connection && lacksPassword(connection) && process.env.ESTUI_PASSWORD === undefined) return [];
  return list(await openBackend(flags, "read"));
}

/** Lists names in the target that the typed flags select. Returns no names if that takes too long. */
export function listTargetNames(
  program: Command,
  flagValues: Map<string, string>,
  list: NameLister,
): Promise<string[]> {
  for (const flag of ["db", "url", "context"]) {
    const value = flagValues.get(flag)?.replace(/^~(?=\/)/, () => homedir());
    if (value !== undefined) program.setOptionValueWithSource(flag, value, "cli");
  }
  return Promise.race([listNames(program, list), sleep(LIST_TIMEOUT_MS, [])]);
}
