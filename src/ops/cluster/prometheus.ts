// A health report in the Prometheus text format.

import { leaderOf } from "../../model/cluster/nodes.ts";
import { healthOf } from "../../model/projections/projection-status.ts";
import { subscriptionHealthOf } from "../../model/subscriptions/subscription-status.ts";
import type { HealthReport } from "./health.ts";

type Labels = Record<string, string>;
/** A value that is null or undefined is not known, and is left out. */
type Value = number | boolean | null | undefined;
type Sample = [labels: Labels, value: Value];

const ESCAPES: Record<string, string> = { "\\": "\\\\", '"': '\\"', "\n": "\\n" };

/** The format has escapes for these three characters only, and takes any other as it is. */
function formatLabels(labels: Labels): string {
  const pairs = Object.entries(labels).map(
    ([name, text]) => `${name}="${text.replace(/[\\"\n]/g, (character) => ESCAPES[character] as string)}"`,
  );
  return pairs.length === 0 ? "" : `{${pairs.join(",")}}`;
}

function formatGauge(name: string, help: string, samples: Sample[]): string[] {
  const lines = samples.flatMap(([labels, value]) =>
    value === null || value === undefined ? [] : `estui_${name}${formatLabels(labels)} ${Number(value)}`,
  );
  return lines.length === 0 ? [] : [`# HELP estui_${name} ${help}`, `# TYPE estui_${name} gauge`, ...lines];
}

/** Returns a function that formats a gauge with one sample for each row. */
function gaugesOver<Row>(
  rows: Row[],
  labelsOf: (row: Row) => Labels,
): (name: string, help: string, measure: (row: Row) => Value) => string[] {
  return (name, help, measure) =>
    formatGauge(
      name,
      help,
      rows.map((row) => [labelsOf(row), measure(row)]),
    );
}

function formatDetails({ checks, nodes, projections, subscriptions }: HealthReport): string[] {
  const leader = leaderOf(nodes);
  const perCheck = gaugesOver(checks, ({ kind, name }) => ({ kind, name }));
  const perNode = gaugesOver(nodes, ({ address }) => ({ node: address }));
  const perProjection = gaugesOver(projections, ({ name }) => ({ projection: name }));
  const perGroup = gaugesOver(subscriptions, ({ stream, group }) => ({ stream, group }));
  return [
    perCheck("check_ok", "Whether the check passed.", ({ ok }) => ok),
    perCheck("check_complete", "Whether all of the check could be made.", ({ isComplete }) => isComplete),
    perNode("node_alive", "Whether the node is alive.", ({ isAlive }) => isAlive),
    perNode("node_leader", "Whether the node is the leader.", (node) => (node.store ? null : node === leader)),
    perNode("node_behind_bytes", "How much of the leader's log the node lacks.", ({ behind }) => behind),
    perNode("store_bytes", "The size of the embedded store.", ({ store }) => store?.bytes),
    perNode(
      "store_engine_running",
      "Whether a process runs the engine.",
      ({ store }) => store && store.engine !== null,
    ),
    ...(["faulted", "stalled", "stopped"] as const).map((health) =>
      perProjection(`projection_${health}`, `Whether the projection is ${health}.`, (row) => healthOf(row) === health),
    ),
    perProjection("projection_lag_events", "The events that the projection has not reached.", ({ lag }) => lag),
    perGroup("subscription_stalled", "Whether the group is stalled.", (row) => subscriptionHealthOf(row) === "stalled"),
    perGroup("subscription_lag_events", "The events that the group has not answered.", ({ lag }) => lag),
    perGroup("subscription_parked_messages", "The group's parked messages.", ({ parked }) => parked),
    perGroup("subscription_consumers", "The group's connected consumers.", ({ consumers }) => consumers.length),
  ].flat();
}

/** Returns the lines of the metrics. Without a report, they say that the target could not be checked. */
export function formatMetrics(report: HealthReport | undefined): string[] {
  const isHealthy = report?.checks.every(({ ok }) => ok) ?? false;
  return [
    ...formatGauge("up", "Whether the store or server answered.", [[{}, report !== undefined]]),
    ...formatGauge("healthy", "Whether every check passed.", [[{}, isHealthy]]),
    ...(report ? formatDetails(report) : []),
  ];
}
