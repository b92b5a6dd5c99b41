import type { Command } from "commander";
import { parseConnection } from "../../model/connection/connection.ts";
import { EstuiError } from "../../model/errors.ts";
import { loadContext } from "./contexts.ts";
import { readContextsFile } from "./contexts-file.ts";
import { DEFAULT_STORE, parseStorePath, parseTargetAddress, type Target } from "./target.ts";

const TARGET_PARSERS = {
  db: parseStorePath,
  url: (text: string): Target => ({ connection: parseConnection(text) }),
  context: (name: string): Target => loadContext(name),
};

type TargetFlag = keyof typeof TARGET_PARSERS;

/** Returns which of `--db`, `--url` and `--context` were set on the command line, or in the environment. */
export function listTargetFlags(command: Command, source: "cli" | "env"): TargetFlag[] {
  return (Object.keys(TARGET_PARSERS) as TargetFlag[]).filter(
    (flag) => command.getOptionValueSourceWithGlobals(flag) === source,
  );
}

/**
 * Returns the target that the command line, or the environment, names. Naming two is an error, because a guess could
 * send a write to the wrong store.
 */
export function findExplicitTarget(command: Command, source: "cli" | "env"): Target | undefined {
  const targetFlags = listTargetFlags(command, source);
  if (targetFlags.length > 1) {
    const names = targetFlags.map((flag) => (source === "cli" ? `--${flag}` : `ESTUI_${flag.toUpperCase()}`));
    throw new EstuiError("invalid", `${names.join(" and ")} each name a target. Give only one.`);
  }
  const [flag] = targetFlags;
  return flag && TARGET_PARSERS[flag](command.optsWithGlobals<Record<TargetFlag, string>>()[flag]);
}

function readCurrentTarget(): Target {
  const file = readContextsFile();
  return file.current === undefined ? DEFAULT_STORE : loadContext(file.current, file);
}

/** Flags take precedence over environment variables, then the current context, and then the default store. */
export function resolveTarget(command: Command): Target {
  return findExplicitTarget(command, "cli") ?? findExplicitTarget(command, "env") ?? readCurrentTarget();
}

/**
 * Parses a connection string, a file path or a context name. A word with no slash or dot is always a context name, so
 * that a misspelt context does not become a new store file.
 */
export function parseTarget(text: string): Target {
  const address = parseTargetAddress(text);
  if (address.connection || /[/\\]/.test(text)) return address;
  const file = readContextsFile();
  return text.includes(".") && !Object.hasOwn(file.contexts, text) ? address : loadContext(text, file);
}
