import { createContext, use, useCallback, useEffect, useSyncExternalStore } from "react";
import type { LiveStore, LoadState } from "../stores/store.ts";
import type { StoreRunner } from "../stores/store-runner.ts";
import { useRequiredContext } from "./use-required.ts";

export const StoreRunnerContext = createContext<StoreRunner | undefined>(undefined);

/** Whether the user is probably looking at this part of the screen, whose stores are then polled ahead of the others. */
export const PollPriorityContext = createContext(false);

export function useStoreRunner(): StoreRunner {
  return useRequiredContext(StoreRunnerContext);
}

/** Returns the latest snapshot of a store. The store runs while this component is shown and `isEnabled` is true. */
export function useLive<Snapshot extends LoadState>(store: LiveStore<Snapshot>, isEnabled = true): Snapshot {
  const runner = useStoreRunner();
  const subscribe = useCallback(
    (listener: () => void) => (isEnabled ? runner.subscribe(store, listener) : () => {}),
    [runner, store, isEnabled],
  );
  const hasPriority = use(PollPriorityContext) && isEnabled;
  useEffect(() => (hasPriority ? runner.prioritise(store) : undefined), [runner, store, hasPriority]);
  return useSyncExternalStore(subscribe, () => store.snapshot);
}
