import { EstuiError, messageOf } from "../../model/errors.ts";
import type { ConsoleOptions } from "../../tui/run-console.ts";
import { type Flags, withTarget } from "../flags/flags.ts";
import { exitSignal, treatSignalsAsSuccess, withoutSignalHandling } from "../lifetime.ts";
import { type ConsoleBackend, openConsoleBackend } from "../open-backend.ts";
import { wantsColour } from "../output/colour.ts";
import { listContexts, loadContext } from "../targets/contexts.ts";
import { forgetPassword } from "../targets/passwords.ts";
import { formatContextGuards, formatTargetAddress, productionNameOf } from "../targets/target.ts";

/** A backend that the console shows but does not close. */
export type DisplayedBackend = Omit<ConsoleBackend, "release">;

const SAVED_CONTEXTS: ConsoleOptions["contexts"] = {
  list: async () =>
    listContexts().map((saved) => ({
      name: saved.context.name,
      description: [formatTargetAddress(saved), formatContextGuards(saved.context)].filter(Boolean).join(", "),
    })),
};

export function hasTerminal(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY);
}

export function assertTerminal(): void {
  if (hasTerminal()) return;
  throw new EstuiError(
    "invalid",
    "The console needs a terminal. In a script, use estui streams, estui read, estui tail or estui projection list; see estui --help.",
  );
}

/**
 * Runs the console until the user leaves it, and returns the name of the context that they chose to switch to, if any.
 * It accepts a backend that is still opening, so that the store's thread starts while the console's code loads.
 */
export async function showConsole(
  flags: Flags,
  opening: Promise<DisplayedBackend>,
  extraOptions: Pick<ConsoleOptions, "contexts" | "notice" | "debug"> = {},
): Promise<string | undefined> {
  treatSignalsAsSuccess();
  const [{ backend, serving, suspend, resume, isMarkedProduction }, { runConsole }] = await Promise.all([
    opening,
    import("../../tui/run-console.ts"),
  ]);
  const { connection, context } = flags.target();
  const target =
    connection && (await isMarkedProduction)
      ? { name: productionNameOf(connection, context), isProduction: true }
      : context;
  if (exitSignal.aborted) return undefined;
  const options = {
    dialect: flags.engine.dialect,
    serving,
    beforeSuspend: suspend,
    afterResume: resume,
    hasColour: wantsColour(process.stdout),
  };
  const saveCase: ConsoleOptions["saveCase"] = async (request) =>
    (await import("../files/save-case.ts")).saveCase(request, flags.engine);
  return (await withoutSignalHandling(() => runConsole(backend, { ...options, ...extraOptions, target, saveCase })))
    .switchTo;
}

/**
 * Opens the backend, and checks that a server responds. A remote backend connects only on its first call, and the
 * console has nothing to show for a server that it has never reached.
 */
async function openReachableBackend(flags: Flags): Promise<ConsoleBackend> {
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

/** Runs the console, and starts it again on the new target each time the user switches context. */
export async function openConsole(initialFlags: Flags): Promise<void> {
  assertTerminal();
  // Switching context is disabled with --serve, because it would close the store that applications are using.
  const contexts = initialFlags.serve === undefined ? SAVED_CONTEXTS : undefined;
  let flags = initialFlags;
  let opening = openReachableBackend(flags);
  let notice: string | undefined;
  for (;;) {
    const name = await showConsole(flags, opening, { contexts, notice });
    if (name === undefined) return;
    await (await opening).release();
    try {
      const nextFlags = withTarget(initialFlags, loadContext(name));
      opening = Promise.resolve(await openReachableBackend(nextFlags));
      flags = nextFlags;
      notice = undefined;
    } catch (error) {
      notice = `Cannot open "${name}": ${messageOf(error)}`;
      opening = openConsoleBackend(flags);
    }
  }
}
