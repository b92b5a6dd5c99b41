import type { Streams } from "../../../model/streams/streams.ts";
import { countInRanges, sliceRanges } from "../../../model/subscriptions/number-ranges.ts";
import type { SubscriptionStatus } from "../../../model/subscriptions/subscription-status.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { type Finding, note, warning } from "../../projections/explain/finding.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { findParkedNumbers, parkedPages } from "../parked-messages.ts";
import { longerTimeoutAdvice } from "./delivery.ts";

const MAX_SAMPLED = 100;

/** Reports parked messages, and whether the newest of them suggest that the timeout is too short. */
export async function parkedFindings(streams: Streams, status: SubscriptionStatus): Promise<Finding[]> {
  const subscription = { stream: status.stream, group: status.group };
  const numbers = await unlessUnavailable(findParkedNumbers(streams, subscription));
  const count = numbers ? countInRanges(numbers) : status.parked;
  if (!count) return [];
  const parked = warning(
    "parked",
    `It has ${countOf(count, "parked message")}, which only a replay delivers again.`,
    { purpose: "See why", action: { kind: "summarise-parked", subscription } },
    { purpose: "Once the cause is fixed", action: { kind: "replay-parked", subscription } },
  );
  const sample = sliceRanges(numbers ?? [], Math.max(0, count - MAX_SAMPLED), MAX_SAMPLED);
  let outOfRetries = 0;
  for await (const page of parkedPages(streams, subscription, sample))
    outOfRetries += page.filter(({ isOutOfRetries }) => isOutOfRetries).length;
  if (outOfRetries === 0) return [parked];
  const message =
    `${formatCount(outOfRetries)} of the newest ${countOf(countInRanges(sample), "parked message")} ran out of ` +
    `retries. Either a consumer asked for each retry, or the work takes longer than the messageTimeout ` +
    `(${formatCount(status.config.messageTimeout)} ms).`;
  return [parked, note("retries-exhausted", message, longerTimeoutAdvice(status, "If the work is slow"))];
}
