import { useEffect, useState } from "react";
import { useStoreRunner } from "./use-live.ts";

/** Returns false until the stores that started with the console have loaded or failed, or `maxWaitMs` has passed. */
export function useHasStarted(maxWaitMs: number): boolean {
  const runner = useStoreRunner();
  const [hasStarted, setStarted] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setStarted(true), maxWaitMs);
    void runner.whenLoaded().then(() => setStarted(true));
    return () => clearTimeout(timer);
  }, [runner, maxWaitMs]);
  return hasStarted;
}
