import { formatCount } from "../../model/text/quantities.ts";
import { type Column, columnsThatFit } from "../components/table.tsx";
import { rateText } from "../text/figures.ts";
import { type Line, span } from "../text/line.ts";
import type { Style } from "../text/theme.ts";
import { appearanceOf, lagText } from "./health.ts";
import type { ListedSubscription } from "./subscription-list-store.ts";

type GroupColumn = Column<ListedSubscription>;

const MAX_COLUMN_WIDTH = 14;
/** A name with its symbol always keeps this many cells, and long names keep this share of a wide list. */
const MIN_NAME_WIDTH = 14;
const LONG_NAME_SHARE = 0.36;
/** The least that is worth showing of a stream's name after that of its group. */
const MIN_STREAM_WIDTH = 6;

function countCell(count: number | null, style: Style = "plain"): Line {
  return [span(count === null ? "?" : formatCount(count), count ? style : "muted")];
}

const NAME: GroupColumn = {
  title: "  GROUP",
  cell(row, width) {
    const { symbol, style } = appearanceOf(row);
    const [mark, name, stream] = [span(`${symbol} `, style), span(row.group), span(` ${row.stream}`, "muted")];
    const hasRoom = width - mark.width - name.width >= Math.min(stream.width, MIN_STREAM_WIDTH);
    return hasRoom ? [mark, name, stream] : [mark, name];
  },
};
const HEALTH: GroupColumn = { title: "HEALTH", cell: (row) => [span(appearanceOf(row).word, appearanceOf(row).style)] };
const RATE: GroupColumn = {
  title: "RATE",
  align: "right",
  cell: ({ activity: { perSecond = 0 } }) => [span(rateText(perSecond), perSecond < 0.5 ? "muted" : "plain")],
};
const LAG: GroupColumn = {
  title: "LAG",
  align: "right",
  cell: (row) => [span(lagText(row), row.lag ? "plain" : "muted")],
};
const CONSUMERS: GroupColumn = { title: "CONSUMERS", align: "right", cell: (row) => countCell(row.consumers.length) };
const IN_FLIGHT: GroupColumn = { title: "IN FLIGHT", align: "right", cell: (row) => countCell(row.inFlight) };
const PARKED: GroupColumn = { title: "PARKED", align: "right", cell: (row) => countCell(row.parked, "warning") };

/** Returns the name column, and as many others as fit in `width`. */
export function subscriptionColumns(rows: readonly ListedSubscription[], width: number): GroupColumn[] {
  const longestName = rows.reduce((max, { group }) => Math.max(max, span(`● ${group}`).width), 0);
  return columnsThatFit({
    columns: [NAME, HEALTH, RATE, LAG, CONSUMERS, IN_FLIGHT, PARKED],
    byImportance: [PARKED, LAG, CONSUMERS, IN_FLIGHT, HEALTH, RATE],
    rows,
    width,
    minSpareWidth: Math.max(MIN_NAME_WIDTH, Math.min(longestName, width * LONG_NAME_SHARE)),
    maxColumnWidth: MAX_COLUMN_WIDTH,
  });
}
