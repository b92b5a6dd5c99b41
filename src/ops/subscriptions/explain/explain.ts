import type { Backend } from "../../../model/backend.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../../model/subscriptions/subscription-status.ts";
import { type Finding, sortBySeverity } from "../../projections/explain/finding.ts";
import { measureSubscription } from "../activity.ts";
import { deliveryFindings } from "./delivery.ts";
import { parkedFindings } from "./parked.ts";
import { sourceFindings } from "./source.ts";

/** Like `explainSubscription`, for a caller that already has a status from `SubscriptionActivity`. */
export async function explainSubscriptionStatus(backend: Backend, status: SubscriptionStatus): Promise<Finding[]> {
  const [{ engine }, source, parked] = await Promise.all([
    backend.info(),
    sourceFindings(backend, status),
    parkedFindings(backend.streams, status),
  ]);
  return sortBySeverity([...deliveryFindings(status, engine), ...source, ...parked]);
}

/** Finds why a group may not be doing what was meant, the most severe finding first. It writes nothing. */
export async function explainSubscription(
  backend: Backend,
  id: SubscriptionId,
  signal?: AbortSignal,
): Promise<Finding[]> {
  return explainSubscriptionStatus(backend, await measureSubscription(backend.subscriptions, id, signal));
}
