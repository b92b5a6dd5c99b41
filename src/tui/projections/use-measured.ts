import { useMemo } from "react";
import { Movement } from "../../ops/projections/movement.ts";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll } from "../stores/poll.ts";
import type { ListedProjection } from "./projection-list-store.ts";

/** A server's list leaves out what costs reads, such as the lag. This adds that for one projection, while it is wanted. */
export function useMeasured(
  name: string,
  listed: ListedProjection | undefined,
  isWanted: boolean,
): ListedProjection | undefined {
  const { projections } = useBackend();
  const poll = useMemo(() => {
    const movement = new Movement();
    return new Poll(async () => movement.observe([await projections.status(name)], performance.now())[0]);
  }, [projections, name]);
  const isNeeded = isWanted && listed?.lag === null;
  const { value } = useLive(poll, isNeeded);
  const isCurrent = isNeeded && value?.status === listed.status && value.version === listed.version;
  return isCurrent ? { ...listed, ...value } : listed;
}
