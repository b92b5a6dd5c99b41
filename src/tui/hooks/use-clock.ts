import { useEffect, useState } from "react";

/** The present time while `isEnabled` holds. The component renders again every `everyMs`. */
export function useClock(everyMs: number, isEnabled: boolean): number | undefined {
  const [, setTicks] = useState(0);
  useEffect(() => {
    if (!isEnabled) return undefined;
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs, isEnabled]);
  return isEnabled ? Date.now() : undefined;
}
