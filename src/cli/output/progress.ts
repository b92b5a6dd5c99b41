const BAR_WIDTH = 20;
const INTERVAL_MS = 100;
const CLEAR_LINE = "\r\x1b[K";
/** Commands that are over by this time never show a line. */
const QUIET_UNTIL_MS = 500;

let nextDraw = QUIET_UNTIL_MS;
let isShown = false;

function barOf(fraction: number): string {
  const filled = Math.floor(Math.max(0, Math.min(1, fraction)) * BAR_WIDTH);
  return `${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${Math.floor(fraction * 100)}% `;
}

/** One line on a terminal, redrawn in place. `label` is the program's own text, never a user's. */
export function showProgress(label: string, fraction?: number): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb" || performance.now() < nextDraw) return;
  nextDraw = performance.now() + INTERVAL_MS;
  const line = (fraction === undefined ? "" : barOf(fraction)) + label;
  process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  isShown = true;
}

export function clearProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}

/** An interrupted command goes on for a moment while the store closes, and must not draw again. */
export function endProgress(): void {
  nextDraw = Number.POSITIVE_INFINITY;
  clearProgress();
}
