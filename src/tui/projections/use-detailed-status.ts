import { useMemo } from "react";
import { StallDetector } from "../../ops/projections/stall-detector.ts";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll } from "../stores/poll.ts";
import type { ListedProjection } from "./projection-list-store.ts";

/**
 * A server's projection list omits the figures that cost extra reads, such as the lag. While `isEnabled` is true, this
 * polls one projection's full status and merges it into the listed one.
 */
export function useDetailedStatus(
  name: string,
  listed: ListedProjection | undefined,
  isEnabled: boolean,
): ListedProjection | undefined {
  const { projections } = useBackend();
  const poll = useMemo(() => {
    const stallDetector = new StallDetector();
    return new Poll(async () => stallDetector.observe([await projections.status(name)], performance.now())[0]);
  }, [projections, name]);
  const isNeeded = isEnabled && listed?.lag === null;
  const { value } = useLive(poll, isNeeded);
  const isCurrent = isNeeded && value?.status === listed.status && value.version === listed.version;
  return isCurrent ? { ...listed, ...value } : listed;
}
