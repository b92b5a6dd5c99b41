import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError } from "../../model/errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import type { SubscriptionApi } from "./subscription-api.ts";

const FIRST_POLL_MS = 2;
const MAX_POLL_MS = 100;

/**
 * Waits for the effect of something that a server has already accepted. It gives up without an error when the time is
 * over, the group is gone or the server is lost, because none of those undoes what was accepted.
 */
export async function waitForStatus(
  api: SubscriptionApi,
  id: SubscriptionId,
  timeoutMs: number,
  isDone: (status: SubscriptionStatus) => boolean,
): Promise<void> {
  const deadline = Date.now() + timeoutMs;
  try {
    for (let pollMs = FIRST_POLL_MS; !isDone(await api.status(id)) && Date.now() < deadline; pollMs *= 2)
      await sleep(Math.min(pollMs, MAX_POLL_MS));
  } catch (error) {
    if (!(error instanceof EstuiError)) throw error;
  }
}
