import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

const WAITS_MS = 2_000;

let spare: Worker | undefined;

function startThread(): Worker {
  // Left to itself, Node sets up this process's own output before it starts the thread.
  const thread = new Worker(createRequire(import.meta.url).resolve("#backend-thread"), { stdout: true, stderr: true });
  thread.stderr.on("data", (warning) => process.stderr.write(warning));
  return thread;
}

/** Starts a thread before it is known which store it is for. It ends by itself if it is not taken. */
export function startSpareThread(): void {
  const drop = (): void => {
    void spare?.terminate();
    spare = undefined;
  };
  // The thread that replaces a failed one meets the same failure, and has someone to report it to.
  spare = startThread().on("error", drop);
  setTimeout(drop, WAITS_MS);
}

/** A thread that is waiting to be told which store to open. */
export function takeThread(): Worker {
  const thread = spare ?? startThread();
  spare = undefined;
  return thread;
}
