import { constants } from "node:os";
import { EstuiError } from "../model/errors.ts";
import { endProgress } from "./output/progress.ts";
import { closeHungUpTerminals, isHangUp } from "./terminal/hang-up.ts";

type Cleanup = () => Promise<void> | void;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** npx passes on a Ctrl-C that the terminal has delivered already. Only a later one means not to wait for cleanups. */
const ECHO_MS = 1_000;
const cleanups: Cleanup[] = [];
const controller = new AbortController();
let signalsAreFailures = true;
let isListening = true;

/** Aborted once the command is over, whether it finished, failed or was interrupted. */
export const ending: AbortSignal = controller.signal;

/** Runs however the command ends, the latest first. */
export function onExit(cleanup: Cleanup): void {
  cleanups.push(cleanup);
}

/** For work that heeds `ending`, and has something to clear away when it does. */
export function awaitOnExit(work: Promise<unknown>): void {
  onExit(async () => void (await Promise.allSettled([work])));
}

/** For a command that has no end of its own, so that being told to stop is success. */
export function runsUntilInterrupted(): void {
  signalsAreFailures = false;
}

/** For the console, which must restore the terminal before it ends, and knows when Ctrl-C is meant for an editor. */
export async function leavingSignalsTo<Result>(work: () => Promise<Result>): Promise<Result> {
  isListening = false;
  try {
    return await work();
  } finally {
    isListening = true;
  }
}

/** The exit status, once a signal arrives or the reader of the output goes away. */
function interruption(): Promise<number> {
  return new Promise((resolve, reject) => {
    const statusAfter = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];
    const endAfter = (signal: NodeJS.Signals): void => resolve(signalsAreFailures ? statusAfter(signal) : 0);
    let firstSignalAt: number | undefined;
    for (const signal of SIGNALS) {
      process.on(signal, () => {
        if (!isListening) return;
        firstSignalAt ??= performance.now();
        // A closed terminal sends SIGHUP through the shell and again when the shell ends, which is not impatience.
        if (signal !== "SIGHUP" && performance.now() - firstSignalAt > ECHO_MS) process.exit(statusAfter(signal));
        endAfter(signal);
      });
    }
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (!isListening) return;
      if (error.code === "EPIPE") resolve(0);
      else if (isHangUp(process.stdout, error)) endAfter("SIGHUP");
      else reject(new EstuiError("failed", `The output is incomplete: ${error.message}`));
    });
    // There is nowhere left to report this one.
    process.stderr.on("error", () => {});
  });
}

/** Runs a command and then its cleanups. `report` shows a failure and gives its exit status. */
export async function runToExit(command: () => Promise<unknown>, report: (error: unknown) => number): Promise<never> {
  process.on("exit", closeHungUpTerminals);
  let status = await Promise.race([interruption(), command().then(() => 0)]).catch(report);
  controller.abort();
  endProgress();
  for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
    try {
      await cleanup();
    } catch (error) {
      status ||= report(error);
    }
  }
  await new Promise((flushed) => process.stderr.write("", flushed));
  // An interrupted command may still be waiting for input, which would keep the process alive.
  process.exit(status);
}
