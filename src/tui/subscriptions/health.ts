import {
  type SubscriptionHealth,
  type SubscriptionStatus,
  subscriptionHealthOf,
} from "../../model/subscriptions/subscription-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import type { HealthAppearance } from "../text/health.ts";
import { type Line, span } from "../text/line.ts";

const APPEARANCES: Record<SubscriptionHealth, HealthAppearance> = {
  "caught-up": { symbol: "●", word: "Caught up", style: "good" },
  "catching-up": { symbol: "◐", word: "Catching up", style: "good" },
  stalled: { symbol: "!", word: "Stalled", style: "warning" },
  "no-consumers": { symbol: "○", word: "No consumers", style: "muted" },
};

export function appearanceOf(status: SubscriptionStatus): HealthAppearance {
  return APPEARANCES[subscriptionHealthOf(status)];
}

export function healthLabel(status: SubscriptionStatus): Line {
  const { symbol, word, style } = appearanceOf(status);
  return [span(`${symbol} ${word}`, style)];
}

export function lagText({ lag, isLagUpperBound }: SubscriptionStatus): string {
  return lag === null ? "?" : `${isLagUpperBound && lag > 0 ? "≤" : ""}${formatCount(lag)}`;
}

export interface Trouble {
  stalledGroups: number;
  parkedMessages: number;
  /** The stalled groups, and then the others that have parked messages. */
  needingAttention: SubscriptionStatus[];
}

export function troubleOf(groups: readonly SubscriptionStatus[]): Trouble {
  const stalled = groups.filter((group) => subscriptionHealthOf(group) === "stalled");
  return {
    stalledGroups: stalled.length,
    parkedMessages: groups.reduce((sum, { parked }) => sum + (parked ?? 0), 0),
    needingAttention: [...new Set([...stalled, ...groups.filter(({ parked }) => parked)])],
  };
}
