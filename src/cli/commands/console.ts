import { EstuiError } from "../../model/errors.ts";
import type { Flags } from "../flags.ts";
import { ending, leavingSignalsTo, runsUntilInterrupted } from "../lifetime.ts";
import { type ConsoleBackend, openConsoleBackend } from "../open-backend.ts";

export function requireTerminal(): void {
  if (process.stdin.isTTY && process.stdout.isTTY) return;
  throw new EstuiError(
    "invalid",
    "The console needs a terminal. In a script, use estui streams, estui read, estui tail or estui projection list; see estui --help.",
  );
}

/** Takes a backend that is still opening, so that its thread starts while this one loads React. */
export async function showConsole(flags: Flags, opening: Promise<ConsoleBackend>): Promise<void> {
  runsUntilInterrupted();
  const [{ backend, serving, suspend, resume }, { runConsole }] = await Promise.all([
    opening,
    import("../../tui/run-console.tsx"),
  ]);
  if (ending.aborted) return;
  const options = { dialect: flags.engine.dialect, serving, beforeSuspend: suspend, afterResume: resume };
  await leavingSignalsTo(() => runConsole(backend, options));
}

export function openConsole(flags: Flags): Promise<void> {
  requireTerminal();
  return showConsole(flags, openConsoleBackend(flags));
}
