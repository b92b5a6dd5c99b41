import { isDeepStrictEqual } from "node:util";
import { createContext, type ReactElement, type ReactNode, use, useEffect, useState } from "react";
import type { BackendInfo, Capability, MissingLeader } from "../../model/backend.ts";
import { messageOf } from "../../model/errors.ts";
import { useLive, useStoreRunner } from "../hooks/use-live.ts";
import type { UnavailableCapabilities } from "../keys/binding.ts";
import { backendStatusStore } from "../stores/backend-status.ts";
import { isOutage } from "../stores/outage.ts";
import { withAdviceAsKeys } from "../text/advice.ts";
import { useBackend } from "./backend.ts";

/** What the backend can currently do. It is derived from the backend's status, but changes far less often. */
export interface Availability {
  unavailable: UnavailableCapabilities;
  /** The reason that the backend is unreachable. It is set only during an outage. */
  outage?: string;
  /** During an outage: when the backend last answered. */
  answeredAt?: number;
  /** Set while a node other than the leader is read. */
  missingLeader?: MissingLeader;
  /** Messages about the engine's background work that is currently failing. */
  failures: readonly string[];
}

const AvailabilityContext = createContext<Availability>({ unavailable: {}, failures: [] });

function unavailableReasons({ unavailable, advice }: BackendInfo): UnavailableCapabilities {
  const reasons = Object.entries(unavailable) as [Capability, string][];
  return Object.fromEntries(reasons.map(([name, reason]) => [name, withAdviceAsKeys(reason, advice?.[name])]));
}

export function useAvailability(): Availability {
  return use(AvailabilityContext);
}

export function AvailabilityProvider({ children }: { children: ReactNode }): ReactElement {
  const runner = useStoreRunner();
  const { value, error, readAt } = useLive(backendStatusStore(useBackend()));
  const latest: Availability = {
    unavailable: value ? unavailableReasons(value) : {},
    outage: isOutage(error) ? messageOf(error) : undefined,
    answeredAt: readAt,
    missingLeader: error === undefined ? value?.node?.missingLeader : undefined,
    failures: value?.failures ?? [],
  };
  const [availability, setAvailability] = useState(latest);
  if (!isDeepStrictEqual(latest, availability)) setAvailability(latest);

  const isServer = value?.node !== undefined;
  useEffect(() => {
    runner.limitsCalls = isServer;
  }, [runner, isServer]);

  return <AvailabilityContext value={availability}>{children}</AvailabilityContext>;
}
