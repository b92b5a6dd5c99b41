import { type ReactElement, useState } from "react";
import { Panel } from "../components/panel.tsx";
import { FlowView } from "./flow/flow-view.tsx";
import { PartitionState } from "./partition-state.tsx";
import { ProjectionView, type TabName } from "./projection-view.tsx";
import type { ProjectionRoute } from "./routes.ts";

export function ProjectionDetail({ route }: { route: ProjectionRoute }): ReactElement {
  // It outlives the view of one projection, so that moving down the list compares the same tab of each.
  const [tab, setTab] = useState<TabName>("Status");
  switch (route.view) {
    case "projection":
      return <ProjectionView key={route.name} name={route.name} tab={tab} onTab={setTab} />;
    case "partition":
      return (
        <Panel title={`${route.name} ▸ ${route.partition}`}>
          <PartitionState name={route.name} partition={route.partition} />
        </Panel>
      );
    case "flow":
      return <FlowView />;
  }
}
