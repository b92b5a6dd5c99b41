import { runWithTimeLimit } from "../async/time-limit.ts";
import { EstuiError, messageOf } from "../errors.ts";
import { type ReadEvent, recordOf } from "./events.ts";

/** Selects events by stream name or by event type, with a list of prefixes or a regular expression. */
export type SubscriptionFilter = { on: "stream" | "type" } & ({ prefixes: string[] } | { regex: string });

/** Builds a regular expression that matches any name with one of these prefixes, in JavaScript and on a server. */
export function prefixesRegex(prefixes: string[]): string {
  return `^(?:${prefixes.map((prefix) => prefix.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})`;
}

export function exactNamesRegex(names: string[]): string {
  return `${prefixesRegex(names)}$`;
}

/** Words a filter, as in `stream starts with "order-" or "user-"`. */
export function describeFilter(filter: SubscriptionFilter): string {
  if ("regex" in filter) return `${filter.on} matches /${filter.regex}/`;
  return `${filter.on} starts with ${filter.prefixes.map((prefix) => `"${prefix}"`).join(" or ")}`;
}

/** The time limit for matching one page. A reasonable expression takes well under a millisecond. */
const MATCH_TIMEOUT_MS = 250;

function compileRegex(regex: string): RegExp {
  try {
    return new RegExp(regex);
  } catch (error) {
    throw new EstuiError("invalid", `The filter is not valid. ${messageOf(error)}`);
  }
}

/**
 * Returns a function that keeps the items whose record matches. It throws if a regular expression backtracks for too
 * long.
 */
export function recordFilterOf<Item>(
  filter: SubscriptionFilter,
  recordOfItem: (item: Item) => Record<SubscriptionFilter["on"], string>,
): (items: Item[]) => Item[] {
  const filteredFieldOf = (item: Item): string => recordOfItem(item)[filter.on];
  if ("prefixes" in filter) {
    return (items) =>
      items.filter((item) => filter.prefixes.some((prefix) => filteredFieldOf(item).startsWith(prefix)));
  }
  const expression = compileRegex(filter.regex);
  return (items) => {
    const attempt = (): Item[] | undefined =>
      runWithTimeLimit(MATCH_TIMEOUT_MS, () => items.filter((item) => expression.test(filteredFieldOf(item)))).value;
    // Try twice, so that one stall on a busy machine is not blamed on the expression.
    const matching = attempt() ?? attempt();
    if (matching) return matching;
    throw new EstuiError("invalid", `The filter /${filter.regex}/ takes too long to match. Use a simpler one.`);
  };
}

/** Returns a function that keeps the matching events of a page. */
export function filterOf(filter: SubscriptionFilter): (events: ReadEvent[]) => ReadEvent[] {
  return recordFilterOf(filter, recordOf);
}
