import { useLayoutEffect, useRef, useState } from "react";
import { subscriptionHealthOf } from "../../model/subscriptions/subscription-status.ts";
import type { Finding } from "../../ops/projections/explain/finding.ts";
import { explainSubscriptionStatus } from "../../ops/subscriptions/explain/explain.ts";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll, type PollSnapshot } from "../stores/poll.ts";
import type { ListedSubscription } from "./subscription-list-store.ts";

/** Findings also depend on what a status does not show, such as a stopped index, so they are renewed this often. */
const POLL_INTERVAL_MS = 5_000;

/** Returns a key that changes when the findings have probably changed. It ignores figures that move under load. */
function findingsCacheKey(subscription: ListedSubscription): string {
  const { config, consumers, parked, failure, timeouts, sent } = subscription;
  const isStalled = subscriptionHealthOf(subscription) === "stalled";
  return JSON.stringify([config, consumers.length, parked, failure, isStalled, Boolean(timeouts), sent > 0]);
}

/** Returns the problems found in a group. The last findings stay while they are renewed. */
export function useFindings(subscription: ListedSubscription): PollSnapshot<Finding[]> {
  const backend = useBackend();
  const latest = useRef(subscription);
  const [poll] = useState(
    () => new Poll(() => explainSubscriptionStatus(backend, latest.current), { everyMs: POLL_INTERVAL_MS }),
  );
  useLayoutEffect(() => {
    const hasChanged = findingsCacheKey(latest.current) !== findingsCacheKey(subscription);
    latest.current = subscription;
    if (hasChanged) poll.refresh();
  }, [poll, subscription]);
  return useLive(poll);
}
