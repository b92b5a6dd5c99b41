import { formatCount } from "../../model/quantities.ts";
import { type Line, span } from "../text/line.ts";
import type { Style } from "../text/theme.ts";

const BARS = "▁▂▃▄▅▆▇█";

/** The newest values at the right, scaled to the largest that is shown. */
export function sparkline(values: readonly number[], width: number): Line {
  const shown = [...Array<number>(width).fill(0), ...values].slice(-width);
  const most = Math.max(...shown);
  if (most === 0) return [span(BARS.charAt(0).repeat(width), "muted")];
  return [span(shown.map((value) => BARS.charAt(Math.ceil((value / most) * (BARS.length - 1)))).join(""), "accent")];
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
