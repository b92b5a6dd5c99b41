import { revisionText } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { type Column, fitColumn, spareWidth } from "../components/table.tsx";
import { type Line, span } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import { formatShortTime } from "../text/times.ts";
import type { TailRow } from "./event-row.ts";

const WIDTH_FOR_TIME = 70;
const MIN_DATA_WIDTH = 8;
const PREVIEW_STYLES = { text: "plain", remark: "muted", "dead-link": "bad" } as const;

export function previewCell({ kind, preview, removed }: TailRow, width: number): Line {
  const mark = removed ? [span("removed ", "warning")] : [];
  return [...mark, ...(kind === "json" ? colourJson(preview, width) : [span(preview, PREVIEW_STYLES[kind])])];
}

const CURSOR: Column<TailRow> = {
  title: "#",
  align: "right",
  cell: (row) => [span(revisionText(row.cursor), "muted")],
};
const TIME: Column<TailRow> = { title: "TIME", cell: ({ created }) => [span(formatShortTime(created), "muted")] };
const TYPE: Column<TailRow> = { title: "TYPE", cell: ({ type }) => [span(type, "strong")] };
const DATA: Column<TailRow> = { title: "DATA", cell: previewCell };
const STREAM: Column<TailRow> = {
  title: "STREAM",
  cell: ({ isLink, stream }) => (isLink ? [span("→", "accent"), span(stream)] : [span(stream)]),
};

/** Returns the columns of the tail view. The rows in `sample` determine their widths. */
export function eventColumns(stream: string, sample: readonly TailRow[], width: number): Column<TailRow>[] {
  const showsStream = stream === ALL || sample.some((row) => row.stream !== stream);
  const showsTime = width >= WIDTH_FOR_TIME;
  const share = Math.floor(width * (showsStream ? (showsTime ? 0.24 : 0.38) : 0.4));
  // The cursor and the time increase along a stream, so the first and last rows are enough to size those columns.
  const ends = [...sample.slice(0, 1), ...sample.slice(-1)];
  const columns = [
    fitColumn(CURSOR, ends, 12),
    ...(showsTime ? [fitColumn(TIME, ends, 10)] : []),
    ...(showsStream ? [fitColumn(STREAM, sample, share)] : []),
    fitColumn(TYPE, sample, share),
  ];
  if (spareWidth([...columns, DATA], width) >= MIN_DATA_WIDTH) return [...columns, DATA];
  const flexible = showsStream ? STREAM : TYPE;
  return columns.map((column) => (column.title === flexible.title ? flexible : column));
}
