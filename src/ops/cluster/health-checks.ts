// The rules of `estui health`: what counts as a failure of a node, a projection or a group.

import { adviceAsCommands } from "../../model/advice.ts";
import type { BackendInfo } from "../../model/backend.ts";
import { type ClusterNode, describeEngineProcess, leaderOf } from "../../model/cluster/nodes.ts";
import {
  healthOf,
  isLagUpperBound,
  type ProjectionStatus,
  reasonOf,
} from "../../model/projections/projection-status.ts";
import { subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import { type SubscriptionStatus, subscriptionHealthOf } from "../../model/subscriptions/subscription-status.ts";
import { countOf, formatBytes, formatCount } from "../../model/text/quantities.ts";
import { uncheckedFindings } from "../projections/explain/engine-v2.ts";
import { stallFinding } from "../projections/explain/stall.ts";

export interface HealthLimits {
  /** The number of events that a running projection or a group may be behind. */
  maxLag?: number;
  /** The number of parked messages that a group may have. */
  maxParked?: number;
}

export interface HealthCheck {
  kind: "cluster" | "projection" | "subscription";
  name: string;
  ok: boolean;
  message: string;
  /** False if all or part of the check could not be made. The message says why. */
  isComplete: boolean;
}

type Verdict = Omit<HealthCheck, "kind" | "name">;

const passed = (message: string): Verdict => ({ ok: true, message, isComplete: true });
const failed = (message: string): Verdict => ({ ok: false, message, isComplete: true });
const incomplete = (message: string): Verdict => ({ ok: true, message, isComplete: false });

function combine(...parts: (Verdict | undefined)[]): Verdict {
  const verdicts = parts.filter((part) => part !== undefined);
  return {
    ok: verdicts.every(({ ok }) => ok),
    message: verdicts.map(({ message }) => message).join(" "),
    isComplete: verdicts.every(({ isComplete }) => isComplete),
  };
}

/** Judges a figure that has `name`. `describe` words a known one, and a zero is not worth a mention. */
function judgeFigure(
  name: string,
  figure: number | null,
  limit: number | undefined,
  describe: (figure: number) => string,
): Verdict | undefined {
  if (figure === null) {
    const message = `Its ${name} cannot be known, so that limit was not checked.`;
    return limit === undefined ? undefined : incomplete(message);
  }
  if (limit !== undefined && figure > limit)
    return failed(`${describe(figure)}, past the limit of ${formatCount(limit)}.`);
  return figure > 0 ? passed(`${describe(figure)}.`) : undefined;
}

function judgeLag(lag: number | null, { maxLag }: HealthLimits, isUpperBound = false): Verdict | undefined {
  return judgeFigure(
    "lag",
    lag,
    maxLag,
    (events) => `${isUpperBound ? "Up to " : ""}${countOf(events, "event")} behind`,
  );
}

function judgeNode({ isAlive, role, behind, store }: ClusterNode): Verdict {
  if (store) {
    const engine = store.engine
      ? `Its engine runs in ${describeEngineProcess(store.engine)}`
      : "No process runs its engine";
    return passed(`${formatBytes(store.bytes)}. ${engine}.`);
  }
  if (!isAlive) return failed("Dead, or cut off from the other nodes.");
  return passed(`Alive, as ${role}${behind ? `, ${formatBytes(behind)} behind the leader` : ""}.`);
}

/** Returns a check of each node and, on a server, one named `leader`. */
export function checkNodes(nodes: ClusterNode[]): HealthCheck[] {
  const checks = nodes.map((node): HealthCheck => ({ kind: "cluster", name: node.address, ...judgeNode(node) }));
  if (nodes.some(({ store }) => store)) return checks;
  const leader = leaderOf(nodes);
  const alive = `${nodes.filter(({ isAlive }) => isAlive).length} of ${countOf(nodes.length, "node")} alive`;
  const verdict = leader ? passed(`${leader.address} leads, with ${alive}.`) : failed(`No leader, with ${alive}.`);
  return [{ kind: "cluster", name: "leader", ...verdict }, ...checks];
}

/** On engine V2, the lag includes what was handled since the last checkpoint, so alone it does not prove a backlog. */
function judgeProjectionLag(status: ProjectionStatus, limits: HealthLimits): Verdict | undefined {
  const { lag, v2 } = status;
  if (!isLagUpperBound(status) || v2?.isBehind) return judgeLag(lag, limits, isLagUpperBound(status));
  const mayBePastLimit = (lag ?? 0) > (limits.maxLag ?? Number.POSITIVE_INFINITY);
  return mayBePastLimit ? judgeLag(null, limits) : undefined;
}

function judgeProjection(status: ProjectionStatus, limits: HealthLimits, engine: BackendInfo["engine"]): Verdict {
  const health = healthOf(status);
  switch (health) {
    case "stopped":
      return passed("Stopped.");
    case "completed":
      return passed("Completed.");
    case "faulted":
      return failed(`Faulted: ${reasonOf(status) || "no reason is given."}`);
    case "stalled": {
      const { message, advice } = stallFinding(status, engine);
      return failed(`Stalled. ${message} ${adviceAsCommands(advice)}`);
    }
    default:
      return combine(
        passed(health === "caught-up" ? "Caught up." : "Catching up."),
        judgeProjectionLag(status, limits),
        ...(status.v2 ? uncheckedFindings(status) : []).map(({ message }) => incomplete(message)),
      );
  }
}

export function checkProjection(
  status: ProjectionStatus,
  limits: HealthLimits,
  engine: BackendInfo["engine"],
): HealthCheck {
  return { kind: "projection", name: status.name, ...judgeProjection(status, limits, engine) };
}

function judgeDelivery(status: SubscriptionStatus): Verdict {
  if (status.failure !== undefined) return failed(`Stalled. ${status.failure}`);
  const advice = adviceAsCommands([
    { purpose: "See why", action: { kind: "explain-subscription", subscription: status } },
  ]);
  const verdicts = {
    stalled: failed(`Stalled: its consumers answer nothing. ${advice}`),
    "no-consumers": passed("No consumers."),
    "caught-up": passed("Caught up."),
    "catching-up": passed("Catching up."),
  };
  return verdicts[subscriptionHealthOf(status)];
}

export function checkSubscription(status: SubscriptionStatus, limits: HealthLimits): HealthCheck {
  const verdict = combine(
    judgeDelivery(status),
    judgeLag(status.lag, limits, status.isLagUpperBound),
    judgeFigure("parked count", status.parked, limits.maxParked, (parked) => countOf(parked, "parked message")),
  );
  return { kind: "subscription", name: subscriptionKey(status), ...verdict };
}
