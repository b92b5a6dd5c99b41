import type { ComponentType, ReactElement } from "react";
import { Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
import { NextTabNote, Tabs, tabCommands } from "../components/tabs.tsx";
import { Text } from "../components/text.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useLive } from "../hooks/use-live.ts";
import { hasFailed } from "../stores/store.ts";
import { eventRoute } from "../streams/routes.ts";
import { useProjectionCommands } from "./commands/use-projection-commands.tsx";
import { appearanceOf } from "./health.ts";
import { PROJECTION_KEYS } from "./keys.ts";
import { projectionListStore } from "./projection-list-store.ts";
import { ConfigTab } from "./tabs/config-tab.tsx";
import { EmittedTab } from "./tabs/emitted-tab.tsx";
import { LogTab } from "./tabs/log-tab.tsx";
import { SourceTab } from "./tabs/source-tab.tsx";
import { StateTab } from "./tabs/state-tab.tsx";
import { StatusTab } from "./tabs/status-tab.tsx";
import type { TabProps } from "./tabs/tab-props.ts";
import { useDetailedStatus } from "./use-detailed-status.ts";

const TABS = {
  Status: StatusTab,
  State: StateTab,
  Source: SourceTab,
  Emitted: EmittedTab,
  Config: ConfigTab,
  Log: LogTab,
} satisfies Record<string, ComponentType<TabProps>>;

export type TabName = keyof typeof TABS;

interface Props {
  name: string;
  tab: TabName;
  onTab(tab: TabName): void;
}

/** Shows one projection in the main pane, as a set of tabs. */
export function ProjectionView({ name, tab, onTab }: Props): ReactElement {
  const navigate = useNavigate();
  const list = useLive(projectionListStore(useBackend().projections));
  const listed = list.value?.find((projection) => projection.name === name);
  const projection = useDetailedStatus(name, listed, tab === "Status");
  useProjectionCommands(projection && !hasFailed(list) ? [projection] : []);

  const event = projection?.fault?.event;
  const commands = {
    ...tabCommands(TABS, tab, onTab),
    "faulting-event": event && (() => navigate.open(eventRoute(event.stream, event.revision))),
  };
  useCommands(PROJECTION_KEYS, commands, { withoutFocus: true });

  const appearance = projection && appearanceOf(projection);
  return (
    <Panel
      title={name}
      badge={appearance && <Text style={appearance.style}>{`${appearance.symbol} ${appearance.word}`}</Text>}
      note={projection && <NextTabNote />}
      load={list}
    >
      {projection ? (
        <Tabs tabs={TABS} shown={tab} tabProps={{ projection }} />
      ) : (
        <Notice>This projection has been deleted.</Notice>
      )}
    </Panel>
  );
}
