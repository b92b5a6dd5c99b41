import { gap, joinLines, type Line, span, spread, widthOf } from "../text/line.ts";
import { isOn, type Offer, offerFor } from "./commands.ts";
import { labelOf } from "./key-names.ts";
import type { CommandName } from "./key-table.ts";

/** It leads to all the others, so it keeps its place however narrow the window is. */
const PINNED: CommandName[] = ["help"];
/** So does the first of these that is on offer. */
const WAYS_OUT: CommandName[] = ["leave-handler", "leave-debugger", "quit"];
/** They are the same in every pane, so they give way to the pane's own. */
const COMMON: CommandName[] = ["pan-right", "filter", "flow", "palette", "zoom", "copy"];

const PLACED = new Set([...PINNED, ...WAYS_OUT, ...COMMON]);

export function drawHints(offers: readonly Offer[]): Line {
  const hints = offers.map(({ keys, hint }) => [span(labelOf(keys[0]), "title"), span(` ${hint}`)]);
  return joinLines(hints, gap(2));
}

/** The offers that are worth a hint and that their first key would really run. */
export function hinted(offers: readonly Offer[]): Offer[] {
  return offers.filter((offer) => offer.hint && isOn(offer) && offerFor(offers, offer.keys[0]) === offer);
}

export function hintLine(offers: readonly Offer[], width: number): Line {
  const all = hinted(offers);
  const among = (names: CommandName[]) => names.flatMap((wanted) => all.filter(({ name }) => name === wanted));
  const pinned = [gap(2), ...drawHints([...among(PINNED), ...among(WAYS_OUT).slice(0, 1)]), gap(1)];
  const shown = [...all.filter((offer) => !PLACED.has(offer.name)), ...among(COMMON)];
  while (shown.length > 0 && 1 + widthOf(drawHints(shown)) + widthOf(pinned) > width) shown.pop();
  return spread([gap(1), ...drawHints(shown)], pinned, width);
}
