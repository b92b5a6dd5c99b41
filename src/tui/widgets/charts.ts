import { formatCount } from "../../model/quantities.ts";
import { type Line, span } from "../text/line.ts";
import type { Style } from "../text/theme.ts";

const BARS = "▁▂▃▄▅▆▇█";

/** The newest values at the right. */
export function sparkline(values: readonly number[], width: number): Line {
  return barChart(values, width, 1).flat();
}

/** A sparkline of several rows, top row first. */
export function barChart(values: readonly number[], width: number, height: number): Line[] {
  const shown = [...Array<number>(width).fill(0), ...values].slice(-width);
  // The largest value fills the height, unless the others are near it: a steady rate would then be a solid slab.
  const most = Math.max(...shown, (2 * shown.reduce((sum, value) => sum + value, 0)) / shown.length);
  const levels = shown.map((value) => (most === 0 ? 0 : Math.ceil((value / most) * (height * BARS.length - 1))));
  return Array.from({ length: height }, (_, row) => {
    const floor = (height - 1 - row) * BARS.length;
    const bars = levels.map((level) => (level < floor ? " " : BARS.charAt(Math.min(level - floor, BARS.length - 1))));
    return [span(bars.join(""), most === 0 ? "muted" : "accent")];
  });
}

export function progressBar(percent: number, width: number, style: Style): Line {
  const done = Math.floor((Math.max(0, percent) / 100) * width);
  return [span("█".repeat(done), style), span("░".repeat(width - done), "muted")];
}

export function percentText(percent: number): string {
  return `${Math.floor(Math.max(0, percent))}%`;
}

export function rateText(perSecond: number): string {
  return `${formatCount(perSecond)}/s`;
}
