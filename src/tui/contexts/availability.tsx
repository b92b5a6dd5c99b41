import { isDeepStrictEqual } from "node:util";
import { createContext, type ReactElement, type ReactNode, use, useEffect, useState } from "react";
import { messageOf } from "../../model/errors.ts";
import { useLive, useStoreRunner } from "../hooks/use-live.ts";
import type { UnavailableCapabilities } from "../keys/binding.ts";
import { backendStatusStore } from "../stores/backend-status.ts";
import { isOutage } from "../stores/outage.ts";
import { useBackend } from "./backend.ts";

/** What the backend can currently do. It is derived from the backend's status, but changes far less often. */
export interface Availability {
  unavailable: UnavailableCapabilities;
  /** The reason that the backend is unreachable. It is set only during an outage. */
  outage?: string;
  /** Messages about the engine's background work that is currently failing. */
  failures: readonly string[];
}

/** A server is polled this many times less often than a local file, because it has other clients to serve. */
const SERVER_SLOWDOWN = 2;

const AvailabilityContext = createContext<Availability>({ unavailable: {}, failures: [] });

export function useAvailability(): Availability {
  return use(AvailabilityContext);
}

export function AvailabilityProvider({ children }: { children: ReactNode }): ReactElement {
  const runner = useStoreRunner();
  const { value, error } = useLive(backendStatusStore(useBackend()));
  const latest: Availability = {
    unavailable: value?.unavailable ?? {},
    outage: isOutage(error) ? messageOf(error) : undefined,
    failures: value?.failures ?? [],
  };
  const [availability, setAvailability] = useState(latest);
  if (!isDeepStrictEqual(latest, availability)) setAvailability(latest);

  const isServer = value?.node !== undefined;
  useEffect(() => {
    runner.backendSlowdown = isServer ? SERVER_SLOWDOWN : 1;
  }, [runner, isServer]);

  return <AvailabilityContext value={availability}>{children}</AvailabilityContext>;
}
