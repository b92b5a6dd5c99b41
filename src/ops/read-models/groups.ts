import { setMaxListeners } from "node:events";
import type { ReadModel, RunResult } from "./read-model.ts";

export interface Group {
  /** Settles when every model has stopped, with their results in order. */
  stop(): Promise<RunResult<unknown>[]>;
}

function together(
  models: ReadModel<unknown>[],
  how: "run" | "runToEnd",
  onFailure: (failure: RunResult<unknown>, stop: () => void) => void,
  signal?: AbortSignal,
): { stop(): void; results: Promise<RunResult<unknown>[]> } {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  const either = signal ? AbortSignal.any([signal, stopping.signal]) : stopping.signal;
  setMaxListeners(0, either);
  const runs = models.map(async (model) => {
    const result = await model[how](either);
    if (result.error !== undefined) onFailure(result, stop);
    return result;
  });
  return { stop, results: Promise.all(runs) };
}

/** Runs models at once until it is stopped. One that fails is reported as it does, and the rest go on. */
export function group(
  { onFailure }: { onFailure?(failure: RunResult<unknown>): void },
  ...models: ReadModel<unknown>[]
): Group {
  const { stop, results } = together(models, "run", (failure) => onFailure?.(failure));
  return {
    stop() {
      stop();
      return results;
    },
  };
}

/** Runs models at once to their ends, and gives their results in order. */
export function race(
  { cancelOnError = false, signal }: { cancelOnError?: boolean; signal?: AbortSignal },
  ...models: ReadModel<unknown>[]
): Promise<RunResult<unknown>[]> {
  return together(models, "runToEnd", (_, stop) => cancelOnError && stop(), signal).results;
}
