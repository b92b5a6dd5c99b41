import { revisionText } from "../../model/events.ts";
import { ALL } from "../../model/stream-names.ts";
import type { EventRow } from "../models/event-row.ts";
import { type Line, span } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";
import { shortTime } from "../text/times.ts";
import { type Column, sized } from "../widgets/table.ts";

const WIDTH_FOR_TIME = 70;
const LEAST_DATA = 8;

const cursorCell = ({ cursor }: EventRow): Line => [span(revisionText(cursor), "muted")];
const timeCell = ({ created }: EventRow): Line => [span(shortTime(created), "muted")];

function previewCell({ kind, preview, removed }: EventRow, cells: number): Line {
  const mark = removed ? [span("removed ", "warning")] : [];
  if (kind === "json") return [...mark, ...colourJson(preview, cells)];
  return [...mark, span(preview, ({ text: "plain", remark: "muted", "dead-link": "bad" } as const)[kind])];
}

/** The columns of a tail. `sample` is the rows that decide their widths. */
export function eventColumns(stream: string, sample: readonly EventRow[], width: number): Column<EventRow>[] {
  const showsStream = stream === ALL || sample.some((row) => row.stream !== stream);
  const showsTime = width >= WIDTH_FOR_TIME;
  const share = Math.floor(width * (showsStream ? (showsTime ? 0.24 : 0.38) : 0.4));
  const column = (title: string, most: number, cell: (row: EventRow) => Line) => sized({ title, cell }, sample, most);
  // These two rise along a stream, so its ends tell their widths.
  const ends = [...sample.slice(0, 1), ...sample.slice(-1)];
  const columns = [
    sized({ title: "#", align: "right", cell: cursorCell }, ends, 12),
    showsTime && sized({ title: "TIME", cell: timeCell }, ends, 10),
    showsStream && column("STREAM", share, (row) => [span(row.isLink ? "→" : "", "accent"), span(row.stream)]),
    column("TYPE", share, ({ type }) => [span(type, "strong")]),
  ].filter((shown) => shown !== false);
  const spare = columns.reduce((left, shown) => left - Number(shown.width) - 2, width - 2);
  if (spare >= LEAST_DATA) return [...columns, { title: "DATA", width: "rest", cell: previewCell }];
  return columns.map((shown) =>
    shown.title === (showsStream ? "STREAM" : "TYPE") ? { ...shown, width: "rest" } : shown,
  );
}
