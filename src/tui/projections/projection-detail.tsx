import { type ReactElement, useState } from "react";
import { Panel } from "../components/panel.tsx";
import { FlowView } from "./flow/flow-view.tsx";
import { PartitionStateView } from "./partition-state.tsx";
import { ProjectionView, type TabName } from "./projection-view.tsx";
import type { ProjectionRoute } from "./routes.ts";

/** Shows a projection route in the main pane. */
export function ProjectionDetail({ route }: { route: ProjectionRoute }): ReactElement {
  // The tab is kept here, above `ProjectionView`, so that moving down the list shows the same tab for each projection.
  const [tab, setTab] = useState<TabName>("Status");
  switch (route.view) {
    case "projection":
      return <ProjectionView key={route.name} name={route.name} tab={tab} onTab={setTab} />;
    case "partition":
      return (
        <Panel title={`${route.name} ▸ ${route.partition}`}>
          <PartitionStateView name={route.name} partition={route.partition} />
        </Panel>
      );
    case "flow":
      return <FlowView />;
  }
}
