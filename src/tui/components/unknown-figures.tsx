import type { ReactElement } from "react";
import { useAvailability } from "../contexts/availability.tsx";
import { useAge } from "../hooks/use-age.ts";
import { isOutage } from "../stores/outage.ts";
import type { LoadState } from "../stores/store.ts";
import { useArea } from "./area.tsx";
import { Text } from "./text.tsx";

const WIDTH_FOR_NOTE = 120;
const WIDTH_FOR_AGE = 150;

/**
 * Whether the last figures from the leader may no longer be true. A read from a node that has lost its leader can hang,
 * so this does not wait for the read to fail.
 */
export function useIsUnknown({ error }: LoadState): boolean {
  const { outage, missingLeader } = useAvailability();
  return error !== undefined || outage !== undefined || missingLeader?.exists === false;
}

/** Takes the place of a resource's counts in the header while they are unknown. */
export function UnknownFigures({ noun, load }: { noun: string; load: LoadState }): ReactElement | undefined {
  const { width } = useArea();
  const age = useAge(width >= WIDTH_FOR_AGE ? load.readAt : undefined);
  // A missing right or feature is not news, and its list explains it.
  if (width < WIDTH_FOR_NOTE || (load.error !== undefined && !isOutage(load.error))) return undefined;
  return <Text style="muted">{`${noun} unknown${age ? ` for ${age}` : ""}`}</Text>;
}
