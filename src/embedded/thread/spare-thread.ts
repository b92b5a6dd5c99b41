import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

const UNUSED_TIMEOUT_MS = 2_000;

let spareThread: Worker | undefined;

function startThread(): Worker {
  // Without `stdout` and `stderr`, Node initialises this process's own output streams before it starts the thread.
  const thread = new Worker(createRequire(import.meta.url).resolve("#backend-thread"), { stdout: true, stderr: true });
  thread.stderr.on("data", (warning) => process.stderr.write(warning));
  return thread;
}

/**
 * Starts the store's thread early, before it is known which store to open, to shorten startup. The thread is terminated
 * if `takeThread` is not called in time.
 */
export function startSpareThread(): void {
  const discard = (): void => {
    void spareThread?.terminate();
    spareThread = undefined;
  };
  // An error can be ignored here: a replacement thread will fail in the same way, and has a caller to report it to.
  spareThread = startThread().on("error", discard);
  setTimeout(discard, UNUSED_TIMEOUT_MS);
}

/** Returns the spare thread, or a new one if there is none. The thread waits for an `open` request. */
export function takeThread(): Worker {
  const thread = spareThread ?? startThread();
  spareThread = undefined;
  return thread;
}
