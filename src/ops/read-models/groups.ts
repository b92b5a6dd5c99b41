import { setMaxListeners } from "node:events";
import type { ReadModel, RunResult } from "./read-model.ts";

export interface Group {
  /** Settles when every model has stopped, with their results in order. */
  stop(): Promise<RunResult<unknown>[]>;
}

function startAll(
  models: ReadModel<unknown>[],
  method: "run" | "runToEnd",
  onFailure: (failure: RunResult<unknown>, stop: () => void) => void,
  signal?: AbortSignal,
): { stop(): void; results: Promise<RunResult<unknown>[]> } {
  const stopController = new AbortController();
  const stop = (): void => stopController.abort();
  const combinedSignal = signal ? AbortSignal.any([signal, stopController.signal]) : stopController.signal;
  setMaxListeners(0, combinedSignal);
  const runs = models.map(async (model) => {
    const result = await model[method](combinedSignal);
    if (result.error !== undefined) onFailure(result, stop);
    return result;
  });
  return { stop, results: Promise.all(runs) };
}

/**
 * Runs models concurrently until the group is stopped. A model that fails is reported at once, and the others continue.
 */
export function group(
  { onFailure }: { onFailure?(failure: RunResult<unknown>): void },
  ...models: ReadModel<unknown>[]
): Group {
  const { stop, results } = startAll(models, "run", (failure) => onFailure?.(failure));
  return {
    stop() {
      stop();
      return results;
    },
  };
}

/** Runs models concurrently, each to the end of its source, and returns their results in order. */
export function race(
  { cancelOnError = false, signal }: { cancelOnError?: boolean; signal?: AbortSignal },
  ...models: ReadModel<unknown>[]
): Promise<RunResult<unknown>[]> {
  return startAll(models, "runToEnd", (_, stop) => cancelOnError && stop(), signal).results;
}
