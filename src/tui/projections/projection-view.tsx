import { Box } from "ink";
import type { ComponentType, ReactElement } from "react";
import { Area, useArea } from "../components/area.tsx";
import { KeepAlive } from "../components/keep-alive.tsx";
import { Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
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

const TAB_NAMES = Object.keys(TABS) as TabName[];
/** The height of the tab names and the blank line under them. */
const TAB_BAR_HEIGHT = 2;
const WIDTH_FOR_WIDE_GAPS = 46;

function Tabs({ tab, projection }: TabProps & { tab: TabName }): ReactElement {
  const { width, height } = useArea();
  return (
    <>
      <Box height={TAB_BAR_HEIGHT} flexShrink={0} paddingLeft={1} columnGap={width < WIDTH_FOR_WIDE_GAPS ? 1 : 2}>
        {TAB_NAMES.map((name) => (
          <Text key={name} style={name === tab ? "tab" : "muted"}>
            {name}
          </Text>
        ))}
      </Box>
      <Area height={height - TAB_BAR_HEIGHT}>
        {Object.entries(TABS).map(([name, Tab]) => (
          <KeepAlive key={name} isShown={name === tab}>
            <Tab projection={projection} />
          </KeepAlive>
        ))}
      </Area>
    </>
  );
}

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

  const cycleTab = (step: number) => () =>
    onTab(TAB_NAMES.at((TAB_NAMES.indexOf(tab) + step) % TAB_NAMES.length) ?? tab);
  const event = projection?.fault?.event;
  const commands = {
    "next-tab": cycleTab(1),
    "previous-tab": cycleTab(-1),
    "faulting-event": event && (() => navigate.open(eventRoute(event.stream, event.revision))),
  };
  useCommands(PROJECTION_KEYS, commands, { withoutFocus: true });

  const appearance = projection && appearanceOf(projection);
  const note = (
    <>
      <Text style="title">]</Text> <Text style="muted">next tab</Text>
    </>
  );
  return (
    <Panel
      title={name}
      badge={appearance && <Text style={appearance.style}>{`${appearance.symbol} ${appearance.word}`}</Text>}
      note={projection && note}
      load={list}
    >
      {projection ? <Tabs tab={tab} projection={projection} /> : <Notice>This projection has been deleted.</Notice>}
    </Panel>
  );
}
