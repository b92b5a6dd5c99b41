import { hasCode } from "../../model/errors.ts";

/** In an outage the last answer stays on the screen, marked as stale. Any other failure replaces it. */
export function isOutage(error: unknown): boolean {
  return hasCode(error, "unavailable");
}

const MAX_BACK_OFF_MS = 8_000;

export function backOffMs(failures: number): number {
  return Math.min(MAX_BACK_OFF_MS, 500 * 1.5 ** failures);
}
