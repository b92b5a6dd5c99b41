import { fstatSync } from "node:fs";

const BAR_WIDTH = 20;
const INTERVAL_MS = 100;
const CLEAR_LINE = "\r\x1b[K";
/** Work that is over in this time never shows a line. */
const QUIET_MS = 500;

let nextDraw = QUIET_MS;
let isShown = false;
let redraw: NodeJS.Timeout | undefined;

function barOf(fraction: number): string {
  const done = Math.max(0, Math.min(1, fraction));
  const filled = Math.floor(done * BAR_WIDTH);
  return `${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${Math.floor(done * 100)}% `;
}

/** One line on a terminal, redrawn in place. `label` is the program's own text, never a user's. */
export function showProgress(label: string, fraction?: number): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb" || nextDraw === Number.POSITIVE_INFINITY) return;
  clearTimeout(redraw);
  const wait = nextDraw - performance.now();
  if (wait > 0) {
    // This may be the last word for a long time.
    redraw = setTimeout(showProgress, wait, label, fraction).unref();
    return;
  }
  nextDraw = performance.now() + INTERVAL_MS;
  const line = (fraction === undefined ? "" : barOf(fraction)) + label;
  process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  isShown = true;
}

/** For work that prints as it goes. A program that reads the output, such as a pager, may be using the terminal. */
export function showProgressBesideOutput(label: string, fraction?: number): void {
  if (process.stderr.isTTY && !fstatSync(process.stdout.fd).isFIFO()) showProgress(label, fraction);
}

/** Makes room for other text. The line stays away for a moment, or it would flicker among lines that keep coming. */
export function clearProgress(): void {
  clearTimeout(redraw);
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
  nextDraw = Math.max(nextDraw, performance.now() + QUIET_MS);
}

/** An interrupted command goes on for a moment while the store closes, and must not draw again. */
export function endProgress(): void {
  nextDraw = Number.POSITIVE_INFINITY;
  clearProgress();
}
