import { constants } from "node:os";

type Cleanup = () => Promise<void> | void;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const cleanups: Cleanup[] = [];
const controller = new AbortController();
let signalsAreFailures = true;

/** Aborted once the command is over, whether it finished, failed or was interrupted. */
export const ending: AbortSignal = controller.signal;

/** Runs however the command ends, the latest first. */
export function onExit(cleanup: Cleanup): void {
  cleanups.push(cleanup);
}

/** For a command that has no end of its own, so that being told to stop is success. */
export function runsUntilInterrupted(): void {
  signalsAreFailures = false;
}

/** The exit status, once a signal arrives or the reader of the output goes away. A second signal ends it at once. */
function interruption(): Promise<number> {
  return new Promise((resolve, reject) => {
    for (const signal of SIGNALS) {
      process.once(signal, () => resolve(signalsAreFailures ? 128 + constants.signals[signal] : 0));
    }
    process.stdout.on("error", (error: NodeJS.ErrnoException) => (error.code === "EPIPE" ? resolve(0) : reject(error)));
    // There is nowhere left to report this one.
    process.stderr.on("error", () => {});
  });
}

/** Runs a command and then its cleanups. `report` shows a failure and gives its exit status. */
export async function runToExit(command: () => Promise<unknown>, report: (error: unknown) => number): Promise<never> {
  let status = await Promise.race([interruption(), command().then(() => 0)]).catch(report);
  controller.abort();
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
