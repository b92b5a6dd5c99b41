import { type ComponentType, type ReactElement, useState } from "react";
import { Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
import { NextTabNote, Tabs, tabCommands } from "../components/tabs.tsx";
import { Text } from "../components/text.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { hasFailed } from "../stores/store.ts";
import { useCluster } from "./cluster-store.ts";
import { useNodeCommands } from "./commands/use-node-commands.ts";
import { appearanceOf } from "./health.ts";
import { CLUSTER_KEYS } from "./keys.ts";
import { nodeName } from "./node-names.ts";
import type { NodeRoute } from "./routes.ts";
import { ElectionsTab } from "./tabs/elections-tab.tsx";
import { FileTab } from "./tabs/file-tab.tsx";
import { QueuesTab } from "./tabs/queues-tab.tsx";
import { ScavengesTab } from "./tabs/scavenges-tab.tsx";
import { StatusTab } from "./tabs/status-tab.tsx";
import type { TabProps } from "./tabs/tab-props.ts";

type TabsByName = Record<string, ComponentType<TabProps>>;

const SERVER_TABS: TabsByName = {
  Status: StatusTab,
  Queues: QueuesTab,
  Elections: ElectionsTab,
  Scavenges: ScavengesTab,
};
const FILE_TABS: TabsByName = { Status: FileTab, Scavenges: ScavengesTab };

/** Shows one node in the main pane, as a set of tabs. Moving down the list shows the same tab for each node. */
export function NodeDetail({ route: { address } }: { route: NodeRoute }): ReactElement {
  const cluster = useCluster();
  const [tab, setTab] = useState("Status");
  const { nodes = [], elections = [] } = cluster.value ?? {};
  const node = nodes.find((listed) => listed.address === address);
  const tabs = node?.store ? FILE_TABS : SERVER_TABS;
  useCommands(CLUSTER_KEYS, tabCommands(tabs, tab, setTab), { withoutFocus: true });
  useNodeCommands(hasFailed(cluster) ? undefined : node, nodes, () => setTab("Scavenges"));

  const appearance = node && appearanceOf(node);
  return (
    <Panel
      title={node ? nodeName(node) : address}
      badge={appearance && <Text style={appearance.style}>{`${appearance.symbol} ${appearance.word}`}</Text>}
      note={node && <NextTabNote />}
      load={cluster}
    >
      {node ? (
        <Tabs tabs={tabs} shown={tab} tabProps={{ node, nodes, elections }} />
      ) : (
        <Notice>This node has left the cluster.</Notice>
      )}
    </Panel>
  );
}
