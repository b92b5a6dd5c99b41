import { countOf, formatCount } from "../../model/text/quantities.ts";
import { type Column, fitted } from "../components/table.tsx";
import { gap, type Line, span } from "../text/line.ts";
import { ageText } from "../text/times.ts";
import type { StreamFacts } from "./stream-counts.ts";
import { isCategory, type StreamListRow, type StreamRow, WHOLE_LOG } from "./stream-rows.ts";

const MAX_COUNT_WIDTH = 18;
const MAX_AGE_WIDTH = 11;
/** In a narrower list that also shows ages, the count of a category has no word after it. */
const WIDTH_FOR_WORDS = 44;

interface Options {
  rows: readonly StreamListRow[];
  factsOf(row: StreamRow): StreamFacts;
  /** The present time, if ages are to be shown. */
  now?: number;
  width: number;
}

export function streamColumns({ rows, factsOf, now, width }: Options): Column<StreamListRow>[] {
  function name(row: StreamListRow): Line {
    if (isCategory(row)) {
      const label = row.category === "" ? span("(no category)", "muted") : span(row.category, "strong");
      return [span(row.isUnfolded ? "▾ " : "▸ ", "accent"), label];
    }
    const { owner } = factsOf(row);
    return [
      ...(row.parent ? [gap(2)] : []),
      span(row.stream, row === WHOLE_LOG ? "strong" : "plain"),
      ...(owner === undefined ? [] : [span(` ← ${owner}`, "muted")]),
    ];
  }

  function count(row: StreamListRow): Line {
    if (isCategory(row)) {
      const hasRoom = now === undefined || width >= WIDTH_FOR_WORDS;
      return [span(hasRoom ? countOf(row.streams, "stream") : formatCount(row.streams), "muted")];
    }
    const { events } = factsOf(row);
    return events === null ? [] : [span(events === "deleted" ? events : formatCount(events), "muted")];
  }

  const age = ({ lastWrite }: StreamListRow): Line => (lastWrite ? [span(ageText(lastWrite, now), "muted")] : []);
  return [
    { cell: name },
    fitted({ align: "right", cell: count }, rows, MAX_COUNT_WIDTH),
    ...(now === undefined ? [] : [fitted({ align: "right", cell: age }, rows, MAX_AGE_WIDTH)]),
  ];
}
