import { within } from "../async/time-limit.ts";
import { EstuiError, messageOf } from "../errors.ts";
import { type ReadEvent, recordOf } from "./events.ts";

export type SubscriptionFilter = { on: "stream" | "type" } & ({ prefixes: string[] } | { regex: string });

/** For a page. A sound expression takes well under a millisecond. */
const MATCH_MS = 250;

function expressionOf(regex: string): RegExp {
  try {
    return new RegExp(regex);
  } catch (error) {
    throw new EstuiError("invalid", `The filter is not valid. ${messageOf(error)}`);
  }
}

/** Keeps the events of a page that pass. An expression that backtracks without end is refused, not waited for. */
export function filterOf(filter: SubscriptionFilter): (events: ReadEvent[]) => ReadEvent[] {
  const subjectOf = (read: ReadEvent): string => recordOf(read)[filter.on];
  if ("prefixes" in filter) {
    return (events) => events.filter((read) => filter.prefixes.some((prefix) => subjectOf(read).startsWith(prefix)));
  }
  const expression = expressionOf(filter.regex);
  return (events) => {
    const attempt = (): ReadEvent[] | undefined =>
      within(MATCH_MS, () => events.filter((read) => expression.test(subjectOf(read)))).value;
    // Twice, so that one stall of a busy machine is not taken for the expression's doing.
    const passed = attempt() ?? attempt();
    if (passed) return passed;
    throw new EstuiError("invalid", `The filter /${filter.regex}/ takes too long to match. Use a simpler one.`);
  };
}
