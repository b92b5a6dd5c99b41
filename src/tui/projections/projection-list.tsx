import { type ReactElement, useState } from "react";
import { healthOf, isSystemProjection } from "../../model/projections/projection-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { FilterNote } from "../components/filter-prompt.tsx";
import { NOTICE_HEIGHT, NoMatch, Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
import { type Column, fitColumn, Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useIsFocused } from "../contexts/focus.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { useCopy } from "../hooks/use-copy.ts";
import { useFilter } from "../hooks/use-filter.tsx";
import { useLive } from "../hooks/use-live.ts";
import { useRequestedRoute, useSelectedRoute } from "../hooks/use-routes.ts";
import { useSelection } from "../hooks/use-selection.ts";
import { useWantedRows } from "../hooks/use-wanted-rows.ts";
import type { ListProps } from "../resource.ts";
import { hasFailed } from "../stores/store.ts";
import { percentText, rateText } from "../text/figures.ts";
import { type Line, span } from "../text/line.ts";
import { useProjectionCommands } from "./commands/use-projection-commands.tsx";
import { appearanceOf, HEALTHS_NEEDING_ATTENTION } from "./health.ts";
import { PROJECTION_KEYS } from "./keys.ts";
import { type ListedProjection, projectionListStore } from "./projection-list-store.ts";
import { type ProjectionRoute, projectionRoute } from "./routes.ts";
import { BY_NAME, sortProjections } from "./statistics.ts";
import { StatisticsTable } from "./statistics-table.tsx";
import { useVisibleLags } from "./use-visible-lags.ts";

const WIDTH_FOR_RATE = 48;
const MAX_RATE_WIDTH = 11;

const RATE: Column<ListedProjection> = {
  align: "right",
  cell: ({ rate: { perSecond = 0 } }) => (perSecond < 0.5 ? [] : [span(rateText(perSecond), "muted")]),
};

const STATE: Column<ListedProjection> = {
  width: 12,
  cell: (row) => [
    span(appearanceOf(row).word.padEnd(7), appearanceOf(row).style),
    span(percentText(row.progress).padStart(5), row.progress < 100 ? "plain" : "muted"),
  ],
};

/**
 * Shows the counts of faulted and stalled projections and then the total, so that a collapsed list still shows them.
 */
function Badge({ rows }: { rows: readonly ListedProjection[] }): ReactElement {
  const needingAttention = HEALTHS_NEEDING_ATTENTION.map((health) => rows.filter((row) => healthOf(row) === health));
  return (
    <>
      {needingAttention.map(
        ([first, ...others]) =>
          first && (
            <Text key={healthOf(first)} style={appearanceOf(first).style}>
              {`${appearanceOf(first).symbol} ${formatCount(others.length + 1)}  `}
            </Text>
          ),
      )}
      {formatCount(rows.length)}
    </>
  );
}

export function ProjectionList(props: ListProps<ProjectionRoute>): ReactElement {
  const { title, isZoomed, requested, onSelect, onWantedRows } = props;
  const { width } = useArea();
  const isFocused = useIsFocused();
  const list = useLive(projectionListStore(useBackend().projections));
  const [filter, setFilter] = useState("");
  const [order, setOrder] = useState(BY_NAME);
  const [marks, setMarks] = useState<readonly string[]>([]);

  const [all, watchLags] = useVisibleLags(list.value ?? [], isZoomed);
  const matching = all.filter((row) =>
    `${row.name} ${appearanceOf(row).word}`.toLowerCase().includes(filter.toLowerCase()),
  );
  const rows = isZoomed ? sortProjections(matching, order) : matching;
  const selection = useSelection(rows, ({ name }) => name, { followsFirstRow: !isFocused });
  const { selected } = selection;
  useSelectedRoute(selected && projectionRoute(selected.name), onSelect);

  useRequestedRoute(requested, (route) => {
    if (route.view !== "projection") return;
    setFilter("");
    selection.select(route.name);
  });

  // A deleted projection loses its mark, so that a new one with the same name does not inherit it.
  const existingMarks = marks.filter((mark) => all.some(({ name }) => name === mark));
  if (existingMarks.length < marks.length) setMarks(existingMarks);
  // Only the marks of visible rows count, so that a key never acts on a projection that the filter hides.
  const marked = rows.filter(({ name }) => marks.includes(name));
  function toggleMark({ name }: ListedProjection): void {
    setMarks(marks.includes(name) ? marks.filter((mark) => mark !== name) : [...marks, name]);
    selection.moveTo(selection.index + 1);
  }

  const hasOwn = all.some(({ name }) => !isSystemProjection(name));
  useWantedRows(all.length + (hasOwn ? 0 : NOTICE_HEIGHT), list, onWantedRows);
  useFilter(filter, setFilter);
  useCopy("the projection's name", () => selected?.name);
  const targets = marked.length > 0 || !selected ? marked : [selected];
  useProjectionCommands(hasFailed(list) ? [] : targets);
  useCommands(PROJECTION_KEYS, {
    mark: selected && (() => toggleMark(selected)),
    "clear-marks": marked.length > 0 && (() => setMarks([])),
  });

  function nameCell(row: ListedProjection): Line {
    const { symbol, style } = appearanceOf(row);
    const name = marks.includes(row.name)
      ? span(`*${row.name}`, "keyword")
      : span(row.name, isSystemProjection(row.name) ? "muted" : "plain");
    return [span(`${symbol} `, style), name, ...(row.engine === "v2" ? [span(" v2", "muted")] : [])];
  }
  const rate = width >= WIDTH_FOR_RATE ? [fitColumn(RATE, rows, MAX_RATE_WIDTH)] : [];
  const note = (filter !== "" || marked.length > 0) && (
    <>
      {filter !== "" && <FilterNote text={filter} />}
      {filter !== "" && marked.length > 0 && "  "}
      {marked.length > 0 && <Text style="keyword">{marked.length} marked</Text>}
    </>
  );
  return (
    <Panel title={title} badge={list.isLoaded && <Badge rows={rows} />} note={note} load={list}>
      {isZoomed ? (
        <StatisticsTable
          selection={selection}
          nameCell={nameCell}
          order={order}
          onOrder={setOrder}
          // An order by lag needs the lag of the rows that are not on screen too.
          onVisibleRows={(visible) => watchLags(order.by === "lag" ? rows : visible)}
        />
      ) : (
        <Table selection={selection} columns={[{ cell: nameCell }, ...rate, STATE]} showsPosition />
      )}
      {filter !== "" && rows.length === 0 && <NoMatch noun="projection" />}
      {filter === "" && !hasOwn && (
        <Notice advice={isFocused ? "Press n to write one." : "2 and then n writes one."}>None of your own yet.</Notice>
      )}
    </Panel>
  );
}
