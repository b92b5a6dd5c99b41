import { EstuiError, messageOf } from "../../model/errors.ts";
import type { ConsoleOptions } from "../../tui/run-console.ts";
import { type Flags, withTarget } from "../flags/flags.ts";
import { ending, leavingSignalsTo, runsUntilInterrupted } from "../lifetime.ts";
import { type ConsoleBackend, openConsoleBackend } from "../open-backend.ts";
import { wantsColour } from "../output/colour.ts";
import { contextNamed, listContexts } from "../targets/contexts.ts";
import { forgetPassword } from "../targets/passwords.ts";
import { placeText, traitsText } from "../targets/target.ts";

export type Shown = Omit<ConsoleBackend, "release">;

const CONTEXTS: ConsoleOptions["contexts"] = {
  list: async () =>
    listContexts().map((saved) => ({
      name: saved.context.name,
      description: [placeText(saved), traitsText(saved.context)].filter(Boolean).join(", "),
    })),
};

export function hasTerminal(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY);
}

export function requireTerminal(): void {
  if (hasTerminal()) return;
  throw new EstuiError(
    "invalid",
    "The console needs a terminal. In a script, use estui streams, estui read, estui tail or estui projection list; see estui --help.",
  );
}

/**
 * Takes a backend that is still opening, so that its thread starts while this one loads the console. Gives the context that
 * the user has picked, if any.
 */
export async function showConsole(
  flags: Flags,
  opening: Promise<Shown>,
  more: Pick<ConsoleOptions, "contexts" | "notice" | "debug"> = {},
): Promise<string | undefined> {
  runsUntilInterrupted();
  const [{ backend, serving, suspend, resume }, { runConsole }] = await Promise.all([
    opening,
    import("../../tui/run-console.ts"),
  ]);
  if (ending.aborted) return undefined;
  const options = {
    dialect: flags.engine.dialect,
    serving,
    beforeSuspend: suspend,
    afterResume: resume,
    hasColour: wantsColour(process.stdout),
  };
  const saveCase: ConsoleOptions["saveCase"] = async (request) =>
    (await import("../files/save-case.ts")).saveCase(request, flags.engine);
  const target = flags.target().context;
  return (await leavingSignalsTo(() => runConsole(backend, { ...options, ...more, target, saveCase }))).switchTo;
}

/** A server is reached only by the first call, and a console that never had an answer has nothing to show. */
async function openAnswering(flags: Flags): Promise<ConsoleBackend> {
  const opened = await openConsoleBackend(flags);
  const { connection } = flags.target();
  if (!connection) return opened;
  try {
    await opened.backend.info();
    return opened;
  } catch (error) {
    forgetPassword(connection);
    await opened.release();
    throw error;
  }
}

export async function openConsole(first: Flags): Promise<void> {
  requireTerminal();
  // Applications would lose the store that is served to them.
  const contexts = first.serve === undefined ? CONTEXTS : undefined;
  let flags = first;
  let opening = openAnswering(flags);
  let notice: string | undefined;
  for (;;) {
    const name = await showConsole(flags, opening, { contexts, notice });
    if (name === undefined) return;
    await (await opening).release();
    try {
      const next = withTarget(first, contextNamed(name));
      opening = Promise.resolve(await openAnswering(next));
      flags = next;
      notice = undefined;
    } catch (error) {
      notice = `Cannot open "${name}": ${messageOf(error)}`;
      opening = openConsoleBackend(flags);
    }
  }
}
