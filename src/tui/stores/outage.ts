import { hasCode } from "../../model/errors.ts";

/**
 * Whether the backend is unreachable. The last data then stays on the screen as stale, while any other error replaces
 * it.
 */
export function isOutage(error: unknown): boolean {
  return hasCode(error, "unavailable");
}

const MAX_BACK_OFF_MS = 8_000;

export function backOffMs(failures: number): number {
  return Math.min(MAX_BACK_OFF_MS, 500 * 1.5 ** failures);
}
