import { useEffect, useState } from "react";

/** Returns the current time and re-renders the component every `everyMs`. Returns undefined unless `isEnabled`. */
export function useClock(everyMs: number, isEnabled: boolean): number | undefined {
  const [, setTicks] = useState(0);
  useEffect(() => {
    if (!isEnabled) return undefined;
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs, isEnabled]);
  return isEnabled ? Date.now() : undefined;
}
