import { countOf, formatCount } from "../../model/text/quantities.ts";
import { type Column, fitColumn } from "../components/table.tsx";
import { gap, type Line, span } from "../text/line.ts";
import { ageText } from "../text/times.ts";
import type { StreamRowDetails } from "./stream-counts.ts";
import { ALL_STREAM_ROW, isCategory, type StreamListRow, type StreamNameRow } from "./stream-rows.ts";

const MAX_COUNT_WIDTH = 18;
const MAX_AGE_WIDTH = 11;
/** In a narrower list that also shows ages, a category's count omits the word "streams". */
const WIDTH_FOR_WORDS = 44;

interface StreamColumnOptions {
  rows: readonly StreamListRow[];
  detailsOf(row: StreamNameRow): StreamRowDetails;
  /** The current time. If it is set, the age of each stream's last write is shown. */
  now?: number;
  width: number;
}

export function streamColumns({ rows, detailsOf, now, width }: StreamColumnOptions): Column<StreamListRow>[] {
  function name(row: StreamListRow): Line {
    if (isCategory(row)) {
      const label = row.category === "" ? span("(no category)", "muted") : span(row.category, "strong");
      return [span(row.isUnfolded ? "▾ " : "▸ ", "accent"), label];
    }
    const { owner } = detailsOf(row);
    return [
      ...(row.parent ? [gap(2)] : []),
      span(row.stream, row === ALL_STREAM_ROW ? "strong" : "plain"),
      ...(owner === undefined ? [] : [span(` ← ${owner}`, "muted")]),
    ];
  }

  function count(row: StreamListRow): Line {
    if (isCategory(row)) {
      const hasRoom = now === undefined || width >= WIDTH_FOR_WORDS;
      return [span(hasRoom ? countOf(row.streams, "stream") : formatCount(row.streams), "muted")];
    }
    const { events } = detailsOf(row);
    return events === null ? [] : [span(events === "deleted" ? events : formatCount(events), "muted")];
  }

  const age = ({ lastWrite }: StreamListRow): Line => (lastWrite ? [span(ageText(lastWrite, now), "muted")] : []);
  return [
    { cell: name },
    fitColumn({ align: "right", cell: count }, rows, MAX_COUNT_WIDTH),
    ...(now === undefined ? [] : [fitColumn({ align: "right", cell: age }, rows, MAX_AGE_WIDTH)]),
  ];
}
