import { revisionText } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { type Column, fitted, spareWidth } from "../components/table.tsx";
import { type Line, span } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import { shortTime } from "../text/times.ts";
import type { EventRow } from "./event-row.ts";

const WIDTH_FOR_TIME = 70;
const MIN_DATA_WIDTH = 8;
const PREVIEW_STYLES = { text: "plain", remark: "muted", "dead-link": "bad" } as const;

function previewCell({ kind, preview, removed }: EventRow, width: number): Line {
  const mark = removed ? [span("removed ", "warning")] : [];
  return [...mark, ...(kind === "json" ? colourJson(preview, width) : [span(preview, PREVIEW_STYLES[kind])])];
}

const CURSOR: Column<EventRow> = {
  title: "#",
  align: "right",
  cell: (row) => [span(revisionText(row.cursor), "muted")],
};
const TIME: Column<EventRow> = { title: "TIME", cell: ({ created }) => [span(shortTime(created), "muted")] };
const TYPE: Column<EventRow> = { title: "TYPE", cell: ({ type }) => [span(type, "strong")] };
const DATA: Column<EventRow> = { title: "DATA", cell: previewCell };
const STREAM: Column<EventRow> = {
  title: "STREAM",
  cell: ({ isLink, stream }) => (isLink ? [span("→", "accent"), span(stream)] : [span(stream)]),
};

/** The columns of a tail. `sample` is the rows that decide their widths. */
export function eventColumns(stream: string, sample: readonly EventRow[], width: number): Column<EventRow>[] {
  const showsStream = stream === ALL || sample.some((row) => row.stream !== stream);
  const showsTime = width >= WIDTH_FOR_TIME;
  const share = Math.floor(width * (showsStream ? (showsTime ? 0.24 : 0.38) : 0.4));
  // The cursor and the time rise along a stream, so its ends tell their widths.
  const ends = [...sample.slice(0, 1), ...sample.slice(-1)];
  const columns = [
    fitted(CURSOR, ends, 12),
    ...(showsTime ? [fitted(TIME, ends, 10)] : []),
    ...(showsStream ? [fitted(STREAM, sample, share)] : []),
    fitted(TYPE, sample, share),
  ];
  if (spareWidth([...columns, DATA], width) >= MIN_DATA_WIDTH) return [...columns, DATA];
  const flexible = showsStream ? STREAM : TYPE;
  return columns.map((column) => (column.title === flexible.title ? flexible : column));
}
