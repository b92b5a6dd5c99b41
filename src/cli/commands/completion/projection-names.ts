import { homedir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { openBackend } from "../../open-backend.ts";
import { lacksPassword } from "../../targets/passwords.ts";

/** The shell is frozen for as long as this takes. */
const PATIENCE_MS = 2_000;

async function listNames(program: Command): Promise<string[]> {
  const flags = { ...flagsOf(program), readOnly: true };
  const { connection } = flags.target();
  if (connection && lacksPassword(connection) && process.env.ESTUI_PASSWORD === undefined) return [];
  const { projections } = await openBackend(flags, "look");
  return (await projections.list()).map(({ name }) => name);
}

/** Those of the target that the line's flags name. */
export function projectionNames(program: Command, values: Map<string, string>): Promise<string[]> {
  for (const way of ["db", "url", "context"]) {
    const value = values.get(way)?.replace(/^~(?=\/)/, () => homedir());
    if (value !== undefined) program.setOptionValueWithSource(way, value, "cli");
  }
  return Promise.race([listNames(program), sleep(PATIENCE_MS, [])]);
}
