import { EstuiError } from "../model/errors.ts";
import type { SubscriptionStatus } from "../model/subscriptions/subscription-status.ts";
import type { Subscriptions } from "../model/subscriptions/subscriptions.ts";

/** Lists the groups of one stream. As on a real server, a stream that has none is an error. */
export async function requireGroupsOf(subscriptions: Subscriptions, stream: string): Promise<SubscriptionStatus[]> {
  const statuses = await subscriptions.list(stream);
  if (statuses.length === 0) throw new EstuiError("not-found", `There are no groups on "${stream}".`, { stream });
  return statuses;
}
