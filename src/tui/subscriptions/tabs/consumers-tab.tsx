import type { ReactElement } from "react";
import type { ConsumerStatus } from "../../../model/subscriptions/subscription-status.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { useArea } from "../../components/area.tsx";
import { Notice } from "../../components/notice.tsx";
import { type Column, columnsThatFit, Table } from "../../components/table.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import { useSelection } from "../../hooks/use-selection.ts";
import { rateText } from "../../text/figures.ts";
import { span } from "../../text/line.ts";
import type { TabProps } from "./tab-props.ts";

/** Consumers need not have distinct names, so a row is identified by its place in the list. */
type ConsumerRow = ConsumerStatus & { index: number };

const MIN_NAME_WIDTH = 12;
const MAX_COLUMN_WIDTH = 22;

const NAME: Column<ConsumerRow> = {
  title: "CONSUMER",
  cell: ({ name }) => [name === "" ? span("unnamed", "muted") : span(name)],
};
const USER: Column<ConsumerRow> = { title: "USER", cell: ({ user }) => [span(user, "muted")] };
const ADDRESS: Column<ConsumerRow> = { title: "ADDRESS", cell: ({ address }) => [span(address, "muted")] };
const IN_FLIGHT: Column<ConsumerRow> = {
  title: "IN FLIGHT",
  align: "right",
  cell: ({ inFlight, availableSlots }) => [
    span(formatCount(inFlight), availableSlots > 0 ? "plain" : "warning"),
    span(` of ${formatCount(inFlight + availableSlots)}`, "muted"),
  ],
};
const RATE: Column<ConsumerRow> = { title: "RATE", align: "right", cell: (row) => [span(rateText(row.sentPerSecond))] };
const SENT: Column<ConsumerRow> = { title: "SENT", align: "right", cell: ({ sent }) => [span(formatCount(sent))] };

function timingColumn(timing: string): Column<ConsumerRow> {
  return {
    title: timing.toUpperCase(),
    align: "right",
    cell: ({ timings }) => (timings[timing] === undefined ? [] : [span(`${formatCount(timings[timing])} ms`)]),
  };
}
const [MEDIAN, HIGHEST] = [timingColumn("Median"), timingColumn("Highest")];

export function ConsumersTab({ subscription: { consumers } }: TabProps): ReactElement {
  const { width } = useArea();
  const rows = consumers.map((consumer, index): ConsumerRow => ({ ...consumer, index }));
  const selection = useSelection(rows, ({ index }) => index);
  useCopy("the consumers as JSON", () => JSON.stringify(consumers));
  if (rows.length === 0) {
    return <Notice advice="Events wait in the stream until one connects.">No consumer is connected.</Notice>;
  }
  const hasValues = (column: Column<ConsumerRow>): boolean =>
    rows.some((row) => column.cell(row, width).some(({ text }) => text !== ""));
  const columns = columnsThatFit({
    columns: [NAME, USER, ADDRESS, IN_FLIGHT, RATE, SENT, MEDIAN, HIGHEST],
    byImportance: [IN_FLIGHT, RATE, MEDIAN, SENT, HIGHEST, USER, ADDRESS].filter(hasValues),
    rows,
    width,
    minSpareWidth: MIN_NAME_WIDTH,
    maxColumnWidth: MAX_COLUMN_WIDTH,
  });
  return <Table selection={selection} columns={columns} unfocusedHighlight="none" showsPosition />;
}
