import { isDeepStrictEqual } from "node:util";
import { createContext, type ReactElement, type ReactNode, use, useEffect, useState } from "react";
import { messageOf } from "../../model/errors.ts";
import { useLive, useStoreRunner } from "../hooks/use-live.ts";
import type { Unavailable } from "../keys/binding.ts";
import { backendStatus } from "../stores/backend-status.ts";
import { isOutage } from "../stores/outage.ts";
import { useBackend } from "./backend.ts";

/** What the backend can do now. It changes seldom, unlike the status that it is taken from. */
export interface Availability {
  unavailable: Unavailable;
  /** Why the backend cannot be reached, while it cannot. */
  outage?: string;
  /** What the engine is failing to do in the background. */
  failures: readonly string[];
}

/** A server has other work, and may have many consoles on it. */
const SERVER_SLOWDOWN = 2;

const AvailabilityContext = createContext<Availability>({ unavailable: {}, failures: [] });

export function useAvailability(): Availability {
  return use(AvailabilityContext);
}

export function AvailabilityProvider({ children }: { children: ReactNode }): ReactElement {
  const runner = useStoreRunner();
  const { value, error } = useLive(backendStatus(useBackend()));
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
