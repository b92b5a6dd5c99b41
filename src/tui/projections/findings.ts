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
import { Poll, type PollSnapshot } from "../stores/poll.ts";

/** `explain` starts a sandbox, so this delay skips projections that the cursor only passes on its way down the list. */
const START_DELAY_MS = 150;

function createFindingsPoll(backend: Backend, name: string, dialect?: Dialect): Poll<Finding[]> {
  let isFirstTry = true;
  return new Poll(
    async ({ signal, report }) => {
      // An empty result is reported at once, so that the screen does not wait for this poll to load.
      if (isFirstTry) report([]);
      isFirstTry = false;
      await sleep(START_DELAY_MS, undefined, { signal });
      const findings = await explain(backend, name, { signal, dialect });
      // The findings of an aborted call are incomplete, and must not be published.
      signal.throwIfAborted();
      return findings;
    },
    { once: true },
  );
}

/**
 * Returns a key that changes when the findings may have changed. Only the first part of the status counts, because
 * `Running` and `Running/Paused` alternate under load.
 */
function findingsCacheKey(projection: ProjectionStatus): string {
  const { name, status, version, stateReason, eventsProcessedAfterRestart } = projection;
  const isStalled = healthOf(projection) === "stalled";
  return JSON.stringify([name, status.split("/")[0], version, stateReason, isStalled, eventsProcessedAfterRestart > 0]);
}

/**
 * Returns the problems found in a projection. That samples its input, so it is repeated only when its status changes.
 */
export function useFindings(projection: ProjectionStatus): PollSnapshot<Finding[]> {
  const backend = useBackend();
  const { dialect } = useLaunchOptions();
  const cacheKey = findingsCacheKey(projection);
  const create = () => ({ cacheKey, poll: createFindingsPoll(backend, projection.name, dialect) });
  const [latest, setLatest] = useState(create);
  if (latest.cacheKey !== cacheKey) setLatest(create());
  return useLive(latest.poll);
}
