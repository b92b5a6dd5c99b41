import { formatCount } from "../../model/quantities.ts";
import { gap, type Line, span, spread } from "../text/line.ts";
import { barChart, rateText } from "../widgets/charts.ts";
import type { Reading } from "./readings.ts";

const CHARTS = [
  ["Rate", "rate", rateText],
  ["Buffered", "buffered", formatCount],
  ["Writes in flight", "writes", formatCount],
  ["Since checkpoint", "sinceCheckpoint", formatCount],
] as const;

/** Four charts on one axis of time, and under them a mark wherever a setting changed. */
export function tuningCharts(history: readonly Reading[], width: number, chartHeight: number): Line[] {
  const shown = history.slice(-width);
  const charts = CHARTS.flatMap(([title, figure, format]) => {
    const latest = shown.at(-1)?.[figure];
    const now = latest === undefined ? span("unknown", "muted") : span(format(latest), "strong");
    const values = shown.map((reading) => reading[figure] ?? 0);
    return [spread([span(title, "muted")], [now], width), ...barChart(values, width, chartHeight)];
  });
  const marks = shown.map(({ isMarked }) => (isMarked ? "▲" : " ")).join("");
  return [...charts, [gap(width - shown.length), span(marks, "keyword")]];
}
