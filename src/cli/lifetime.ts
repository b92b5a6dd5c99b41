// Controls how the process ends: signal handling, cleanup callbacks and the exit status.
import { constants } from "node:os";
import { EstuiError } from "../model/errors.ts";
import { endProgress } from "./output/progress.ts";
import { closeHungUpTerminals, isHangUp } from "./terminal/hang-up.ts";

type Cleanup = () => Promise<void> | void;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/**
 * npx forwards a Ctrl-C that the terminal has already delivered, so a second signal within this time is a duplicate. A
 * later one exits at once, without waiting for the cleanups.
 */
const DUPLICATE_SIGNAL_WINDOW_MS = 1_000;
const cleanups: Cleanup[] = [];
const exitController = new AbortController();
let signalsAreFailures = true;
let handlesSignals = true;

/** Aborted once the command is over, whether it finished, failed or was interrupted. */
export const exitSignal: AbortSignal = exitController.signal;

/** Registers a cleanup that runs however the command ends. Cleanups run in reverse order of registration. */
export function onExit(cleanup: Cleanup): void {
  cleanups.push(cleanup);
}

/** Makes the exit wait for work that stops on `exitSignal` and then has to clean up after itself. */
export function awaitOnExit(work: Promise<unknown>): void {
  onExit(async () => void (await Promise.allSettled([work])));
}

/**
 * Makes a signal end the process with status 0. This is for commands such as `tail`, which run until they are stopped.
 */
export function treatSignalsAsSuccess(): void {
  signalsAreFailures = false;
}

/**
 * Ignores signals and output errors while `work` runs. The console handles them itself, because it must restore the
 * terminal before exiting, and knows when Ctrl-C is meant for an external editor.
 */
export async function withoutSignalHandling<Result>(work: () => Promise<Result>): Promise<Result> {
  handlesSignals = false;
  try {
    return await work();
  } finally {
    handlesSignals = true;
  }
}

/** Resolves with the exit status when a signal arrives or the reader of standard output closes it. */
function waitForInterruption(): Promise<number> {
  return new Promise((resolve, reject) => {
    const statusForSignal = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];
    const resolveForSignal = (signal: NodeJS.Signals): void =>
      resolve(signalsAreFailures ? statusForSignal(signal) : 0);
    let firstSignalAt: number | undefined;
    for (const signal of SIGNALS) {
      process.on(signal, () => {
        if (!handlesSignals) return;
        firstSignalAt ??= performance.now();
        // Closing a terminal sends SIGHUP twice, through the shell and when the shell exits, so a repeat does not force
        // an exit.
        if (signal !== "SIGHUP" && performance.now() - firstSignalAt > DUPLICATE_SIGNAL_WINDOW_MS)
          process.exit(statusForSignal(signal));
        resolveForSignal(signal);
      });
    }
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (!handlesSignals) return;
      if (error.code === "EPIPE") resolve(0);
      else if (isHangUp(process.stdout, error)) resolveForSignal("SIGHUP");
      else reject(new EstuiError("failed", `The output is incomplete: ${error.message}`));
    });
    // An error on standard error cannot be reported anywhere.
    process.stderr.on("error", () => {});
  });
}

/** Runs a command and its cleanups, and exits. `reportError` prints an error and returns the exit status for it. */
export async function runToExit(
  command: () => Promise<unknown>,
  reportError: (error: unknown) => number,
): Promise<never> {
  process.on("exit", closeHungUpTerminals);
  let status = await Promise.race([waitForInterruption(), command().then(() => 0)]).catch(reportError);
  exitController.abort();
  endProgress();
  for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
    try {
      await cleanup();
    } catch (error) {
      status ||= reportError(error);
    }
  }
  await new Promise((resolve) => process.stderr.write("", resolve));
  // An interrupted command may still be waiting for input, which would keep the process alive.
  process.exit(status);
}
