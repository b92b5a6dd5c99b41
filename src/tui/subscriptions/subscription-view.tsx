import type { ComponentType, ReactElement } from "react";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
import { NextTabNote, Tabs, tabCommands } from "../components/tabs.tsx";
import { Spans } from "../components/text.tsx";
import { useNavigate } from "../contexts/navigation.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { hasFailed } from "../stores/store.ts";
import { useSubscriptionCommands } from "./commands/use-subscription-commands.ts";
import { healthLabel } from "./health.ts";
import { SUBSCRIPTION_KEYS } from "./keys.ts";
import { ParkedTab } from "./parked/parked-tab.tsx";
import { findGroup, useSubscriptionList } from "./subscription-list-store.ts";
import { ConfigTab } from "./tabs/config-tab.tsx";
import { ConsumersTab } from "./tabs/consumers-tab.tsx";
import { StatusTab } from "./tabs/status-tab.tsx";
import type { TabProps } from "./tabs/tab-props.ts";

const TABS = {
  Status: StatusTab,
  Parked: ParkedTab,
  Consumers: ConsumersTab,
  Config: ConfigTab,
} satisfies Record<string, ComponentType<TabProps>>;

export type TabName = keyof typeof TABS;

interface Props {
  id: SubscriptionId;
  tab: TabName;
  onTab(tab: TabName): void;
}

/** Shows one group in the main pane, as a set of tabs. */
export function SubscriptionView({ id, tab, onTab }: Props): ReactElement {
  const navigate = useNavigate();
  const list = useSubscriptionList();
  const subscription = findGroup(list.value, id);
  useSubscriptionCommands(hasFailed(list) ? undefined : subscription);

  function showParked(): void {
    onTab("Parked");
    navigate.focusMain();
  }
  const commands = { ...tabCommands(TABS, tab, onTab), parked: tab !== "Parked" && showParked };
  useCommands(SUBSCRIPTION_KEYS, commands, { withoutFocus: true });

  return (
    <Panel
      title={`${id.group} on ${id.stream}`}
      badge={subscription && <Spans line={healthLabel(subscription)} />}
      note={subscription && <NextTabNote />}
      load={list}
    >
      {subscription ? (
        <Tabs tabs={TABS} shown={tab} tabProps={{ subscription }} />
      ) : (
        <Notice>This group has been deleted.</Notice>
      )}
    </Panel>
  );
}
