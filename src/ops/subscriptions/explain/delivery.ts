// Findings about a group's consumers, and about how they answer.

import type { AdviceStep } from "../../../model/advice.ts";
import type { BackendInfo } from "../../../model/backend.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { SUBSCRIPTION_STALL_MS, type SubscriptionStatus } from "../../../model/subscriptions/subscription-status.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { type Finding, note, warning } from "../../projections/explain/finding.ts";

/** A server checks timeouts once a second, and real work rarely fits in less. */
const MIN_USEFUL_TIMEOUT_MS = 1_000;

export function configureAdvice({ stream, group }: SubscriptionId, purpose: string, setting: string): AdviceStep {
  return { purpose, action: { kind: "configure-subscription", subscription: { stream, group }, setting } };
}

export function longerTimeoutAdvice(status: SubscriptionStatus, purpose: string, slowestMs = 0): AdviceStep {
  const timeoutMs = Math.max(30_000, 2 * status.config.messageTimeout, 2 * Math.ceil(slowestMs));
  return configureAdvice(status, purpose, `messageTimeout=${timeoutMs}`);
}

function noConsumersFinding(status: SubscriptionStatus, engine: BackendInfo["engine"]): Finding {
  const { stream, group, lag, isLagUpperBound } = status;
  // A process that runs no projections can still run the groups.
  const hasNoEngine = engine === "none" && status.status === "NotReady";
  const behind = lag ? `, so the group is ${isLagUpperBound ? "up to " : ""}${countOf(lag, "event")} behind` : "";
  return warning(
    "no-consumers",
    `No consumer is connected${behind}.`,
    "Start the application, and check that it names this stream and group.",
    ...(hasNoEngine ? ["No process has this store open to run groups; a gRPC client needs estui serve."] : []),
    { purpose: "To try the group out", action: { kind: "consume", subscription: { stream, group } } },
  );
}

function flowFinding({ consumers, inFlight, lag, isStalled }: SubscriptionStatus): Finding | undefined {
  const isFull = consumers.every(({ availableSlots }) => availableSlots <= 0);
  const silence = `No message has been answered for ${SUBSCRIPTION_STALL_MS / 1_000} seconds or more`;
  const ackAdvice = "Check that the consumer acks or nacks every message, with the link's id if there is a link.";
  if (isFull && isStalled) {
    const message = `Every consumer's buffer is full, with ${countOf(inFlight, "message")} in flight. ${silence}.`;
    return warning("buffer-full", message, ackAdvice);
  }
  if (isStalled) return warning("stalled", `${silence}, with ${formatCount(inFlight)} in flight.`, ackAdvice);
  if (!isFull || (lag ?? 0) <= inFlight) return undefined;
  const advice = "To go faster, add consumers or give them larger buffers.";
  return note("buffer-full", "Every consumer's buffer is full, so the group goes only as fast as they answer.", advice);
}

function timeoutFinding(status: SubscriptionStatus): Finding | undefined {
  const { config, timeouts, consumers } = status;
  const limit = `messageTimeout (${formatCount(config.messageTimeout)} ms)`;
  const slowestMs = Math.max(0, ...consumers.map(({ timings }) => timings.Highest ?? 0));
  const found = (message: string): Finding =>
    warning(
      "timeout-too-short",
      message,
      "The time includes the wait in the consumer's buffer, so a smaller buffer also helps.",
      longerTimeoutAdvice(status, "Allow more time", slowestMs),
    );
  if (timeouts) return found(`${countOf(timeouts, "delivery attempt")} got no answer within the ${limit}.`);
  if (slowestMs > config.messageTimeout)
    return found(`A consumer took ${formatCount(slowestMs)} ms to answer, which is longer than the ${limit}.`);
  if (config.messageTimeout >= MIN_USEFUL_TIMEOUT_MS) return undefined;
  return found(`The ${limit} is so short that messages may be retried while a consumer still works on them.`);
}

function limitFinding(status: SubscriptionStatus): Finding | undefined {
  const limit = status.config.maxSubscriberCount;
  if (limit === 0 || status.consumers.length < limit) return undefined;
  return note(
    "consumer-limit",
    `It has ${countOf(limit, "consumer")}, which is its maxSubscriberCount, so it refuses any other.`,
    configureAdvice(status, "To allow more", "maxSubscriberCount=unbounded"),
  );
}

function failureFinding({ failure }: SubscriptionStatus): Finding | undefined {
  if (failure === undefined) return undefined;
  const advice = ["Remove the cause. It then continues automatically."];
  return { code: "failing", severity: "fault", message: `It is blocked: ${failure}`, advice };
}

export function deliveryFindings(status: SubscriptionStatus, engine: BackendInfo["engine"]): Finding[] {
  return [
    failureFinding(status),
    status.consumers.length === 0 ? noConsumersFinding(status, engine) : flowFinding(status),
    timeoutFinding(status),
    limitFinding(status),
  ].filter((finding) => finding !== undefined);
}
