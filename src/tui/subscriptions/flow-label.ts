import { countOf, formatCount } from "../../model/text/quantities.ts";
import { rateText } from "../text/figures.ts";
import { type Line, span } from "../text/line.ts";
import { appearanceOf } from "./health.ts";
import type { ListedSubscription } from "./subscription-list-store.ts";

/** Returns a group's row in the flow view. */
export function groupFlowLabel(name: string, subscription: ListedSubscription | undefined): Line {
  if (!subscription) return [span(name, "muted")];
  const { consumers, activity, parked } = subscription;
  const { symbol, word, style } = appearanceOf(subscription);
  const state =
    style === "good"
      ? span(`${countOf(consumers.length, "consumer")}  ${rateText(activity.perSecond ?? 0)}`, "muted")
      : span(word, style);
  const trouble = parked ? [span(`${formatCount(parked)} parked  `, "warning")] : [];
  return [span(`${symbol} `, style), span(name, "strong"), span(" group  ", "muted"), ...trouble, state];
}
