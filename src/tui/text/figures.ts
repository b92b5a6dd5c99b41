import { formatCount } from "../../model/text/quantities.ts";

export function percentText(percent: number): string {
  return `${Math.floor(Math.max(0, percent))}%`;
}

export function rateText(perSecond: number): string {
  return `${formatCount(perSecond)}/s`;
}

/** Formats a zero-based index and a count as "12 of 300". */
export function positionText(index: number, count: number): string {
  return `${formatCount(index + 1)} of ${formatCount(count)}`;
}

export function searchProgressText(searched: number | undefined): string | undefined {
  return searched === undefined ? undefined : `searched ${formatCount(searched)}…`;
}
