import { useEffect, useState } from "react";
import { useStoreRunner } from "./use-live.ts";

/** The first frame waits this long for its data, so that a fast backend does not flash "Loading…". */
export const MAX_BLANK_MS = 200;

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
