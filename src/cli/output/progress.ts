// A progress line on standard error, shown only on a terminal.
import { fstatSync } from "node:fs";

const BAR_WIDTH = 20;
const REDRAW_INTERVAL_MS = 100;
const CLEAR_LINE = "\r\x1b[K";
/** Work that finishes within this time shows no progress line. */
const SHOW_DELAY_MS = 500;

let nextDrawAt = SHOW_DELAY_MS;
let isShown = false;
let redrawTimer: NodeJS.Timeout | undefined;

function formatBar(fraction: number): string {
  const clamped = Math.max(0, Math.min(1, fraction));
  const filled = Math.floor(clamped * BAR_WIDTH);
  return `${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${Math.floor(clamped * 100)}% `;
}

/** Redraws the progress line in place. `label` is not escaped, so it must never contain text from a user. */
export function showProgress(label: string, fraction?: number): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb" || nextDrawAt === Number.POSITIVE_INFINITY) return;
  clearTimeout(redrawTimer);
  const waitMs = nextDrawAt - performance.now();
  if (waitMs > 0) {
    // Draw this update later instead of dropping it, because the next one may not come for a long time.
    redrawTimer = setTimeout(showProgress, waitMs, label, fraction).unref();
    return;
  }
  nextDrawAt = performance.now() + REDRAW_INTERVAL_MS;
  const line = (fraction === undefined ? "" : formatBar(fraction)) + label;
  process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  isShown = true;
}

/**
 * Shows progress for work that also prints output. Nothing is shown if that output is piped, because its reader, such
 * as a pager, may be using the terminal.
 */
export function showProgressUnlessPiped(label: string, fraction?: number): void {
  if (process.stderr.isTTY && !fstatSync(process.stdout.fd).isFIFO()) showProgress(label, fraction);
}

/**
 * Erases the progress line before other text is printed. It stays hidden briefly, so that it does not flicker between
 * lines of output.
 */
export function clearProgress(): void {
  clearTimeout(redrawTimer);
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
  nextDrawAt = Math.max(nextDrawAt, performance.now() + SHOW_DELAY_MS);
}

/**
 * Stops showing progress permanently. An interrupted command keeps running while the store closes, and must not draw
 * again.
 */
export function endProgress(): void {
  nextDrawAt = Number.POSITIVE_INFINITY;
  clearProgress();
}
