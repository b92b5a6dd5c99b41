import { hasCode, messageOf } from "../../model/errors.ts";
import type { Feed } from "./feed.ts";

/** An outage says nothing against the last answer, so that stays on the screen. Any other failure replaces it. */
export function isOutage(error: unknown): boolean {
  return hasCode(error, "unavailable");
}

/** Why what these feeds hold is stale, if it is. */
export function outageAmong(feeds: readonly Feed[]): string | undefined {
  const feed = feeds.find(({ error }) => isOutage(error));
  return feed && messageOf(feed.error);
}

const LONGEST_BACK_OFF_MS = 8_000;

export function backOffMs(failures: number): number {
  return Math.min(LONGEST_BACK_OFF_MS, 500 * 1.5 ** failures);
}
