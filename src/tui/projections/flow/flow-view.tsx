import { type ReactElement, useMemo } from "react";
import type { Backend } from "../../../model/backend.ts";
import { healthOf, phaseOf } from "../../../model/projections/projection-status.ts";
import { indexingProjectionOf } from "../../../model/projections/stale-index.ts";
import { flowOf } from "../../../ops/projections/flow.ts";
import { Notice } from "../../components/notice.tsx";
import { Panel } from "../../components/panel.tsx";
import { Table } from "../../components/table.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useNavigate } from "../../contexts/navigation.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useLive } from "../../hooks/use-live.ts";
import { useSelection } from "../../hooks/use-selection.ts";
import { GLOBAL_KEYS } from "../../keys/common-keys.ts";
import { Poll } from "../../stores/poll.ts";
import { hasFailed } from "../../stores/store.ts";
import { tailRoute } from "../../streams/routes.ts";
import { useStreamCommands } from "../../streams/use-stream-commands.ts";
import { useGroupCommands } from "../../subscriptions/commands/use-subscription-commands.ts";
import { groupFlowLabel } from "../../subscriptions/flow-label.ts";
import { groupRoute } from "../../subscriptions/routes.ts";
import { findGroup, subscriptionListStore, useSubscriptionList } from "../../subscriptions/subscription-list-store.ts";
import { rateText } from "../../text/figures.ts";
import { type Line, span } from "../../text/line.ts";
import { useProjectionCommands } from "../commands/use-projection-commands.tsx";
import { appearanceOf } from "../health.ts";
import { type ListedProjection, projectionListStore } from "../projection-list-store.ts";
import { projectionRoute } from "../routes.ts";
import { type FlowRow, flowRows } from "./flow-rows.ts";

const MAX_REASON_LENGTH = 200;
/**
 * The graph rarely changes and is costly to read, so it is polled slowly. Rates and faults come from the projection
 * list.
 */
const POLL_INTERVAL_MS = 3_000;

function streamLabel(stream: string, indexer: ListedProjection | undefined): Line {
  const isStale = indexer && phaseOf(indexer.status) !== "running";
  return [span(stream, "accent"), ...(isStale ? [span(`  ${indexer.name} is not running`, "warning")] : [])];
}

function projectionLabel(name: string, projection: ListedProjection | undefined): Line {
  if (!projection) return [span(name, "muted")];
  const { symbol, word, style } = appearanceOf(projection);
  const health = healthOf(projection);
  const reason = (projection.fault?.message ?? projection.stateReason).slice(0, MAX_REASON_LENGTH);
  const state =
    health === "caught-up" || health === "catching-up"
      ? span(rateText(projection.rate.perSecond ?? 0), "muted")
      : span(health === "faulted" ? `${word}: ${reason}` : word, style);
  return [span(`${symbol} `, style), span(`${name}  `, "strong"), state];
}

async function readFlowRows(backend: Backend): Promise<FlowRow[]> {
  // The groups come from the list that is polled anyway, because a server's list counts the lag of each.
  return flowRows(await flowOf(backend, subscriptionListStore(backend.subscriptions).snapshot.value));
}

/** Shows how events flow from input streams through projections to output streams and groups, as trees. */
export function FlowView(): ReactElement {
  const backend = useBackend();
  const navigate = useNavigate();
  const poll = useMemo(() => new Poll(() => readFlowRows(backend), { everyMs: POLL_INTERVAL_MS }), [backend]);
  const flow = useLive(poll);
  const projections = useLive(projectionListStore(backend.projections)).value ?? [];
  const groups = useSubscriptionList().value;
  const selection = useSelection(flow.value ?? [], ({ key }) => key);
  const row = hasFailed(flow) ? undefined : selection.selected;
  const groupOf = ({ name, stream }: FlowRow) =>
    stream === undefined ? undefined : findGroup(groups, { stream, group: name });

  function open({ kind, name, stream }: FlowRow): void {
    if (kind === "stream") navigate.open(tailRoute(name));
    else navigate.select(stream === undefined ? projectionRoute(name) : groupRoute({ stream, group: name }));
  }
  useStreamCommands(row?.kind === "stream" ? row.name : undefined);
  useProjectionCommands(projections.filter(({ name }) => row?.kind === "projection" && name === row.name));
  useGroupCommands(row && groupOf(row));
  useCommands(GLOBAL_KEYS, { open: row && (() => open(row)) });

  function cell(flowRow: FlowRow): Line {
    const { branches, kind, name, remark } = flowRow;
    const find = (projectionName?: string) => projections.find((projection) => projection.name === projectionName);
    const treeLines = span(branches, "muted");
    if (kind === "remark") return [treeLines, span(remark ?? "", "muted")];
    if (kind === "group") return [treeLines, ...groupFlowLabel(name, groupOf(flowRow))];
    const label =
      kind === "stream" ? streamLabel(name, find(indexingProjectionOf(name))) : projectionLabel(name, find(name));
    return [treeLines, ...label, ...(remark ? [span(`  ${remark}`, "muted")] : [])];
  }
  return (
    <Panel title="Flow" load={flow}>
      <Table selection={selection} columns={[{ cell }]} showsPosition />
      {!row && <Notice advice="Press n to write a projection.">Nothing flows yet.</Notice>}
    </Panel>
  );
}
