import { setTimeout as sleep } from "node:timers/promises";
import { useState } from "react";
import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { explain } from "../../ops/projections/explain/explain.ts";
import type { Finding } from "../../ops/projections/explain/finding.ts";
import { useBackend } from "../contexts/backend.ts";
import { useLaunchOptions } from "../contexts/launch-options.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll, type Polled } from "../stores/poll.ts";

/** Explaining starts a sandbox, so a projection that is only passed on the way down the list is not explained. */
const START_DELAY_MS = 150;

function findingsPoll(backend: Backend, name: string, dialect?: Dialect): Poll<Finding[]> {
  let isFirstTry = true;
  return new Poll(
    async ({ signal, report }) => {
      // An answer at once, so that the screen does not wait for this one.
      if (isFirstTry) report([]);
      isFirstTry = false;
      await sleep(START_DELAY_MS, undefined, { signal });
      const findings = await explain(backend, name, { signal, dialect });
      // What it found before it was stopped is not all that there is.
      signal.throwIfAborted();
      return findings;
    },
    { once: true },
  );
}

/** Changes when the findings may have. `Running/Paused` comes and goes under load, so only its first part counts. */
function situationOf(projection: ProjectionStatus): string {
  const { name, status, version, stateReason, eventsProcessedAfterRestart } = projection;
  const isStalled = healthOf(projection) === "stalled";
  return JSON.stringify([name, status.split("/")[0], version, stateReason, isStalled, eventsProcessedAfterRestart > 0]);
}

/** What is wrong with a projection. Finding out samples its input, so it is done again only after a change. */
export function useFindings(projection: ProjectionStatus): Polled<Finding[]> {
  const backend = useBackend();
  const { dialect } = useLaunchOptions();
  const situation = situationOf(projection);
  const create = () => ({ situation, poll: findingsPoll(backend, projection.name, dialect) });
  const [latest, setLatest] = useState(create);
  if (latest.situation !== situation) setLatest(create());
  return useLive(latest.poll);
}
