import { homedir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { openBackend } from "../../open-backend.ts";
import { lacksPassword } from "../../targets/passwords.ts";

/** Kept short, because the shell is blocked while the names are listed. */
const LIST_TIMEOUT_MS = 2_000;

async function listNames(program: Command): Promise<string[]> {
  const flags = { ...flagsOf(program), readOnly: true };
  const { connection } = flags.target();
  if (connection && lacksPassword(connection) && process.env.ESTUI_PASSWORD === undefined) return [];
  const { projections } = await openBackend(flags, "read");
  return (await projections.list()).map(({ name }) => name);
}

/** Lists the projections of the target that the typed flags select. Returns no names if that takes too long. */
export function listProjectionNames(program: Command, flagValues: Map<string, string>): Promise<string[]> {
  for (const flag of ["db", "url", "context"]) {
    const value = flagValues.get(flag)?.replace(/^~(?=\/)/, () => homedir());
    if (value !== undefined) program.setOptionValueWithSource(flag, value, "cli");
  }
  return Promise.race([listNames(program), sleep(LIST_TIMEOUT_MS, [])]);
}
