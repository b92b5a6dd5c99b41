import { basename } from "node:path";
import { type Health, healthOf, type ProjectionStatus } from "../../model/projection-status.ts";
import { countOf, formatCount } from "../../model/quantities.ts";
import type { Overview } from "../models/overview.ts";
import { cut, fill, gap, joinLines, type Line, type Span, span, widthOf } from "../text/line.ts";
import type { Style } from "../text/theme.ts";
import { rateText, sparkline } from "../widgets/charts.ts";
import { LOOKS } from "./health.ts";

const COUNTED: Health[][] = [["caught-up", "catching-up"], ["stalled"], ["stopped"], ["faulted"]];
const ENGINE_NOTES = {
  "this-process": "",
  "another-process": "engine in another process",
  server: "",
  none: "no engine",
};
const LONGEST_NAME = 28;

function tally(projections: readonly ProjectionStatus[], withWords: boolean): Line {
  const counts = COUNTED.map((healths) => {
    const count = projections.filter((projection) => healths.includes(healthOf(projection))).length;
    const { symbol, word, style } = LOOKS[healths[0] as Health];
    const text = `${symbol} ${formatCount(count)}${withWords ? ` ${word.toLowerCase()}` : ""}`;
    return count === 0 ? [] : [span(text, style)];
  });
  return joinLines(counts, gap(2));
}

/** `detail` runs from 3, which is everything, down to 0, which is what the narrowest window has room for. */
function sides(overview: Overview, projections: readonly ProjectionStatus[], detail: number): [Line, Line] {
  const { info, rate, poll, target } = overview;
  const label = (text: string | false | undefined, style: Style) => (text ? [span(text, style)] : []);
  const left = [
    label(" estui ", "brand"),
    label(target?.isProduction && "PRODUCTION", "strong"),
    cut(label(target?.name, "title"), LONGEST_NAME),
    label(poll.error !== undefined && " not answering ", "caution"),
    label(detail >= 2 && info?.kind, "muted"),
    detail >= 3 ? label(info?.name, "strong") : cut(label(info && basename(info.name), "strong"), LONGEST_NAME),
    label(info?.node?.role, "plain"),
    label(info?.node?.version, "muted"),
    label(
      overview.serving && (detail >= 2 ? `serving ${overview.serving}` : /:\d+$/.exec(overview.serving)?.[0]),
      "good",
    ),
    label(overview.readOnlyReason && " read-only ", "caution"),
    label(detail >= 2 && info && ENGINE_NOTES[info.engine], "muted"),
  ];
  const events = info?.events ?? null;
  const chart = [...sparkline(rate.history, [4, 8, 12, 24][detail] ?? 0), gap(1)];
  const speed = span(rateText(rate.perSecond));
  const right = [
    label(events !== null && countOf(events, "event"), "plain"),
    events === null ? [] : [...chart, ...fill([speed], Math.max(speed.width, detail >= 2 ? 8 : 5))],
    tally(projections, detail >= 2),
  ];
  return [joinLines(left, gap(1)), [gap(1), ...joinLines(right, gap(2)), gap(1)]];
}

export function drawHeader(overview: Overview, projections: readonly ProjectionStatus[], width: number): Line {
  let [left, right] = sides(overview, projections, 3);
  for (let detail = 2; detail >= 0 && widthOf(left) + widthOf(right) > width; detail--) {
    [left, right] = sides(overview, projections, detail);
  }
  const room = Math.max(widthOf(left), width - widthOf(right));
  const bar = fill(left, room).map(
    (part): Span =>
      overview.target?.isProduction && part.style !== "caution" ? { ...part, style: "production" } : part,
  );
  return cut([...bar, ...right], width);
}
