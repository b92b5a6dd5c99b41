import { createContext, useCallback, useSyncExternalStore } from "react";
import type { LoadState, Store } from "../stores/store.ts";
import type { StoreRunner } from "../stores/store-runner.ts";
import { useRequired } from "./use-required.ts";

export const StoreRunnerContext = createContext<StoreRunner | undefined>(undefined);

export function useStoreRunner(): StoreRunner {
  return useRequired(StoreRunnerContext);
}

/** The latest snapshot of a store. The store runs while this component is on the screen and `isEnabled` holds. */
export function useLive<Snapshot extends LoadState>(store: Store<Snapshot>, isEnabled = true): Snapshot {
  const runner = useStoreRunner();
  const subscribe = useCallback(
    (listener: () => void) => (isEnabled ? runner.subscribe(store, listener) : () => {}),
    [runner, store, isEnabled],
  );
  return useSyncExternalStore(subscribe, () => store.snapshot);
}
