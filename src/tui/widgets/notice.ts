import { hasCode, messageOf } from "../../model/errors.ts";
import type { Size } from "../layout.ts";
import { isOutage } from "../models/outage.ts";
import { fill, type Line, span, wrap } from "../text/line.ts";
import type { Style } from "../text/theme.ts";

/** What a pane shows when it has no rows: the fact, and what to do next. */
export function notice(size: Size, fact: string, advice = "", style: Style = "plain"): Line[] {
  const lines = [span(fact, style), span(advice, "muted")].flatMap((text) => wrap([text], size.width - 4));
  const above = Math.max(0, Math.floor((size.height - lines.length) * 0.4));
  return [...Array<Line>(above).fill([]), ...lines.map((line) => fill(line, size.width, "centre"))];
}

export interface Loading {
  readonly isLoaded: boolean;
  readonly error?: unknown;
}

/** What to show while there is no answer, so that a failure never looks like an empty list. */
export function noticeUnlessLoaded(size: Size, { isLoaded, error }: Loading): Line[] | undefined {
  if (isLoaded && isOutage(error)) return undefined;
  if (hasCode(error, "unsupported")) return notice(size, error.message, "", "warning");
  if (error !== undefined) return notice(size, `✕ ${messageOf(error)}`, "", "bad");
  return isLoaded ? undefined : notice(size, "Loading…", "", "muted");
}

/** For a filtered list with no rows. */
export function noMatch(size: Size, noun: string, isSearching = false): Line[] {
  return notice(size, isSearching ? "Searching…" : `No ${noun} matches.`, "Esc clears the filter.");
}
