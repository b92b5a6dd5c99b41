import type { Backend, BackendInfo } from "../../model/backend.ts";
import { type ClusterNode, lacksLeader } from "../../model/cluster/nodes.ts";
import { type ErrorCode, EstuiError } from "../../model/errors.ts";
import type { ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { measureRates } from "../projections/measure-rate.ts";
import { measureSubscriptions } from "../subscriptions/activity.ts";
import {
  checkNodes,
  checkProjection,
  checkSubscription,
  type HealthCheck,
  type HealthLimits,
} from "./health-checks.ts";

/** The checks, and the figures on which they rest. */
export interface HealthReport {
  checks: HealthCheck[];
  nodes: ClusterNode[];
  projections: ProjectionStatus[];
  subscriptions: SubscriptionStatus[];
}

/** The name of the check that stands for all of a kind when they cannot be listed. */
const EVERY = "*";

interface Listing<Row> {
  rows: Row[];
  /** Says why there are no rows, if they could not be listed. */
  gaps: HealthCheck[];
}

/** A feature that the server lacks has nothing to check. Any other gap could hide a failure, so it counts as one. */
async function listOrExplain<Row>(
  kind: HealthCheck["kind"],
  listing: Promise<Row[]>,
  fatalCodes: ErrorCode[] = [],
): Promise<Listing<Row>> {
  try {
    return { rows: await listing, gaps: [] };
  } catch (error) {
    if (!(error instanceof EstuiError) || ["wrong-password", ...fatalCodes].includes(error.code)) throw error;
    const ok = error.code === "unsupported";
    return { rows: [], gaps: [{ kind, name: EVERY, ok, message: `Not checked. ${error.message}`, isComplete: false }] };
  }
}

/** The same as `BackendInfo.engine` for a process that does not run it, without the many calls of `info`. */
function engineOf(nodes: ClusterNode[]): BackendInfo["engine"] {
  const store = nodes[0]?.store;
  if (!store) return "server";
  return store.engine?.runsProjections ? "another-process" : "none";
}

async function measureProjections({ projections }: Backend, signal?: AbortSignal): Promise<ProjectionStatus[]> {
  // A transient projection is someone's query, and its fault is no fault of the system.
  const list = async (): Promise<ProjectionStatus[]> =>
    (await projections.list({ withLag: true })).filter(({ mode }) => mode !== "Transient");
  return measureRates(list, signal);
}

/**
 * Checks the nodes, the projections and the groups. Throws only if no node answers or the password is wrong. It takes a
 * few seconds longer when something has work waiting and does not advance, because only time shows a stall.
 */
export async function checkHealth(backend: Backend, limits: HealthLimits, signal?: AbortSignal): Promise<HealthReport> {
  const { rows: nodes, gaps } = await listOrExplain("cluster", backend.cluster.nodes(), ["unavailable"]);
  const engine = engineOf(nodes);
  const onLeader = async <Row>(list: () => Promise<Row[]>): Promise<Row[]> => {
    if (lacksLeader(nodes)) throw new EstuiError("unavailable", "They run on the leader, and there is none.");
    return list();
  };
  const [projections, subscriptions] = await Promise.all([
    listOrExplain(
      "projection",
      onLeader(() => measureProjections(backend, signal)),
    ),
    listOrExplain(
      "subscription",
      onLeader(() => measureSubscriptions(() => backend.subscriptions.list(), signal)),
    ),
  ]);
  const checks = [
    ...(nodes.length > 0 ? checkNodes(nodes) : gaps),
    ...projections.gaps,
    ...projections.rows.map((status) => checkProjection(status, limits, engine)),
    ...subscriptions.gaps,
    ...subscriptions.rows.map((status) => checkSubscription(status, limits)),
  ];
  return { checks, nodes, projections: projections.rows, subscriptions: subscriptions.rows };
}
