import { type ReactElement, useState } from "react";
import { subscriptionKey } from "../../model/subscriptions/subscription-id.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { FilterNote } from "../components/filter-prompt.tsx";
import { NoMatch, Notice } from "../components/notice.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { useIsFocused } from "../contexts/focus.tsx";
import { useCopy } from "../hooks/use-copy.ts";
import { useFilter } from "../hooks/use-filter.tsx";
import { useRequestedRoute, useSelectedRoute } from "../hooks/use-routes.ts";
import { useSelection } from "../hooks/use-selection.ts";
import { useWantedRows } from "../hooks/use-wanted-rows.ts";
import type { ListProps } from "../resource.ts";
import { hasFailed } from "../stores/store.ts";
import { useSubscriptionCommands } from "./commands/use-subscription-commands.ts";
import { appearanceOf, troubleOf } from "./health.ts";
import { groupRoute, type SubscriptionRoute } from "./routes.ts";
import { subscriptionColumns } from "./subscription-columns.ts";
import { type ListedSubscription, useSubscriptionList } from "./subscription-list-store.ts";

/** The cells of the top border that are neither the title nor the badge. */
const BORDER_AROUND_LABELS = 9;

/** Tells of trouble, so that a collapsed list still shows it. It is the longest form that fits in `room` cells. */
function Badge({ rows, room }: { rows: readonly ListedSubscription[]; room: number }): ReactElement {
  const { stalledGroups, parkedMessages } = troubleOf(rows);
  const parked = parkedMessages > 0 ? `${formatCount(parkedMessages)} parked` : "";
  const forms =
    stalledGroups > 0
      ? [`! ${formatCount(stalledGroups)}  ${parked}`.trim(), `! ${parked}`.trim(), "!"]
      : [parked, "parked"];
  const trouble = forms.find(({ length }) => length <= room) ?? "!";
  const total = `${trouble && "  "}${formatCount(rows.length)}`;
  return (
    <>
      <Text style="warning">{trouble}</Text>
      {/* After a shortened form, the number of groups would read as the number of messages. */}
      {trouble === forms[0] && trouble.length + total.length <= room && total}
    </>
  );
}

function searchTextOf(row: ListedSubscription): string {
  return `${row.group} ${row.stream} ${appearanceOf(row).word} ${row.parked ? "parked" : ""}`.toLowerCase();
}

export function SubscriptionList({
  title,
  requested,
  onSelect,
  onWantedRows,
}: ListProps<SubscriptionRoute>): ReactElement {
  const { width } = useArea();
  const isFocused = useIsFocused();
  const list = useSubscriptionList();
  const [filter, setFilter] = useState("");

  const rows = (list.value ?? []).filter((row) => searchTextOf(row).includes(filter.toLowerCase()));
  const selection = useSelection(rows, subscriptionKey, { followsFirstRow: !isFocused });
  const { selected } = selection;
  useSelectedRoute(selected && groupRoute(selected), onSelect);
  useRequestedRoute(requested, ({ id }) => {
    setFilter("");
    selection.select(subscriptionKey(id));
  });

  // The column titles take a row.
  useWantedRows(rows.length + 1, list, onWantedRows);
  useFilter(filter, setFilter);
  useCopy("the group's name", () => selected?.group);
  useSubscriptionCommands(hasFailed(list) ? undefined : selected);

  // The groups arrive just after the first frame. The panel is blank until then, so as not to flash "Loading…".
  if (!list.isLoaded && list.error === undefined && !isFocused) return <Panel title={title} badge="…" />;
  return (
    <Panel
      title={title}
      badge={list.isLoaded && <Badge rows={rows} room={width - title.length - BORDER_AROUND_LABELS} />}
      note={filter !== "" && <FilterNote text={filter} />}
      load={list}
    >
      {rows.length > 0 ? (
        <Table selection={selection} columns={subscriptionColumns(rows, width - BORDER_SIZE)} showsPosition />
      ) : filter !== "" ? (
        <NoMatch noun="group" />
      ) : (
        <Notice advice={isFocused ? "Press n to create one." : "3 and then n creates one."}>No groups yet.</Notice>
      )}
    </Panel>
  );
}
