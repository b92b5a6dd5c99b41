import { type ReactElement, useState } from "react";
import { isLagUpperBound } from "../../model/projections/projection-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { PositionLabel } from "../components/frame.tsx";
import { type Column, fitColumn, spareWidth, Table } from "../components/table.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import type { Selection } from "../hooks/use-selection.ts";
import { clamp } from "../layout.ts";
import { percentText, rateText } from "../text/figures.ts";
import { type Line, span } from "../text/line.ts";
import { appearanceOf } from "./health.ts";
import { STATISTICS_KEYS } from "./keys.ts";
import type { ListedProjection } from "./projection-list-store.ts";
import { type SortOrder, STATISTIC_TITLES, STATISTICS, type Statistic, statisticOf } from "./statistics.ts";

const MAX_COLUMN_WIDTH = 32;

function statisticCell(row: ListedProjection, statistic: Statistic): Line {
  const value = statisticOf(row, statistic);
  if (typeof value === "string") {
    return [span(value.slice(0, 2 * MAX_COLUMN_WIDTH), statistic === "status" ? appearanceOf(row).style : "plain")];
  }
  const format = statistic === "progress" ? percentText : statistic === "rate" ? rateText : formatCount;
  if (statistic === "lag" && isLagUpperBound(row) && value !== null)
    return [span(`≤${format(value)}`, row.isLagOld ? "muted" : "plain")];
  if (statistic === "lag" && row.isLagOld && value !== null) return [span(`~${format(value)}`, "muted")];
  return [span(value === null ? "?" : format(value), value ? "plain" : "muted")];
}

interface Props {
  selection: Selection<ListedProjection>;
  nameCell(row: ListedProjection): Line;
  order: SortOrder;
  onOrder(order: SortOrder): void;
  onVisibleRows(rows: readonly ListedProjection[]): void;
}

/** The zoomed projection list, with a sortable column for each statistic. The name stays while the others scroll. */
export function StatisticsTable({ selection, nameCell, order, onOrder, onVisibleRows }: Props): ReactElement {
  const { width } = useArea();
  const [first, setFirst] = useState(1);
  const columns = STATISTICS.map((statistic) => {
    const isNumber = selection.rows.some((row) => typeof statisticOf(row, statistic) === "number");
    const arrow = statistic !== order.by ? "" : isNumber === order.isInverted ? "▲" : "▼";
    const column: Column<ListedProjection> = {
      title: STATISTIC_TITLES[statistic] + arrow,
      align: isNumber ? "right" : "left",
      cell: statistic === "name" ? nameCell : (row) => statisticCell(row, statistic),
    };
    return fitColumn(column, selection.rows, MAX_COLUMN_WIDTH);
  });

  const shownFrom = (from: number, to: number) => [...columns.slice(0, 1), ...columns.slice(from, to + 1)];
  /** `margin` leaves room for the sort arrow that a title is about to get. */
  const fits = (from: number, to: number, margin = 0): boolean => spareWidth(shownFrom(from, to), width) >= margin;
  const last = columns.findLastIndex((_, to) => to <= first || fits(first, to));

  const sortBy = (step: number) => () => {
    const index = (STATISTICS.indexOf(order.by) + step + STATISTICS.length) % STATISTICS.length;
    onOrder({ by: STATISTICS[index] ?? "name", isInverted: false });
    let from = clamp(index, 1, first);
    while (from < index && !fits(from, index, 1)) from++;
    setFirst(from);
  };
  useCommands(STATISTICS_KEYS, {
    "sort-next": sortBy(1),
    "sort-previous": sortBy(-1),
    "sort-reverse": () => onOrder({ ...order, isInverted: !order.isInverted }),
    "next-column": last < columns.length - 1 ? () => setFirst(first + 1) : { disabled: "That is the last column." },
    "previous-column": () => setFirst(Math.max(1, first - 1)),
  });

  return (
    <>
      <Table selection={selection} columns={shownFrom(first, last)} onVisibleRows={onVisibleRows} />
      <PositionLabel>{`columns ${first + 1}–${last + 1} of ${columns.length}`}</PositionLabel>
    </>
  );
}
