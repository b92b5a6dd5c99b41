import type { ReactElement } from "react";
import type { ClusterNode } from "../../model/cluster/nodes.ts";
import { countOf } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { useCopy } from "../hooks/use-copy.ts";
import { useRequestedRoute, useSelectedRoute } from "../hooks/use-routes.ts";
import { useSelection } from "../hooks/use-selection.ts";
import { useWantedRows } from "../hooks/use-wanted-rows.ts";
import type { ListProps } from "../resource.ts";
import { hasFailed } from "../stores/store.ts";
import { useCluster } from "./cluster-store.ts";
import { useNodeCommands } from "./commands/use-node-commands.ts";
import { appearanceOf, troubleOf } from "./health.ts";
import { nodeColumns } from "./node-columns.ts";
import { type NodeRoute, nodeRoute } from "./routes.ts";

/** Says "all well" or names the worst trouble, so that a collapsed list still shows it. */
function Badge({ nodes }: { nodes: readonly ClusterNode[] }): ReactElement {
  const { dead, unsettled, lacksLeader } = troubleOf(nodes);
  if (lacksLeader) return <Text style="alarm">✕ no leader</Text>;
  if (dead.length > 0) return <Text style="alarm">{`✕ ${dead.length} dead`}</Text>;
  const [word, ...otherWords] = new Set(unsettled.map((node) => appearanceOf(node).word));
  if (word === undefined) return <Text style="good">all well</Text>;
  return <Text style="warning">{`${unsettled.length} ${otherWords.length > 0 ? "not ready" : word}`}</Text>;
}

export function NodeList({ title, isZoomed, requested, onSelect, onWantedRows }: ListProps<NodeRoute>): ReactElement {
  const { width } = useArea();
  const cluster = useCluster();
  const { nodes = [], elections = [] } = cluster.value ?? {};
  const selection = useSelection(nodes, ({ address }) => address);
  const { selected } = selection;
  useSelectedRoute(selected && nodeRoute(selected), onSelect);
  useRequestedRoute(requested, ({ address }) => selection.select(address));
  useWantedRows(nodes.length, cluster, onWantedRows);
  useCopy("the node's address", () => selected?.address);
  // The main pane handles these commands whenever it is on the screen.
  useNodeCommands(isZoomed && !hasFailed(cluster) ? selected : undefined, nodes);

  // The nodes arrive just after the first frame. The panel is blank until then, so as not to flash "Loading…".
  if (!cluster.isLoaded && cluster.error === undefined) return <Panel title={title} badge="…" />;
  const columns = nodeColumns(nodes, width - BORDER_SIZE);
  return (
    <Panel
      title={title}
      badge={cluster.error === undefined ? <Badge nodes={nodes} /> : <Text style="warning">? unknown</Text>}
      note={elections.length > 0 && <Text style="muted">{countOf(elections.length, "election")}</Text>}
      load={cluster}
    >
      <Table
        selection={selection}
        // Beside the other lists, three nodes fit only without the row of titles.
        columns={isZoomed ? columns : columns.map(({ title: _title, ...column }) => column)}
        showsPosition
      />
    </Panel>
  );
}
