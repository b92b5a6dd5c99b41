import { Box } from "ink";
import type { ReactElement } from "react";
import { useArea } from "../components/area.tsx";
import { Hints, hintText, useHints } from "../components/hints.tsx";
import type { Binding } from "../keys/binding.ts";
import { widthOf } from "../text/line.ts";

/** The first of these that works now keeps its place beside help, however narrow the window is. */
const WAYS_OUT = ["leave-handler", "leave-debugger", "quit"];
/** These are the same in every pane, so they come after the pane's own and are the first to be left out. */
const COMMON = ["pan-right", "filter", "flow", "palette", "zoom", "copy"];
const PLACED = new Set(["help", ...WAYS_OUT, ...COMMON]);

/** A margin at each end, and the gap between the two sides. */
const SPACING = 4;

export function HintLine(): ReactElement {
  const { width } = useArea();
  const hints = useHints();
  const named = (names: string[]): Binding[] => names.flatMap((wanted) => hints.filter(({ name }) => name === wanted));
  const right = [...named(["help"]), ...named(WAYS_OUT).slice(0, 1)];
  const left = [...hints.filter(({ name }) => !PLACED.has(name)), ...named(COMMON)];
  const room = width - widthOf(hintText(right)) - SPACING;
  while (left.length > 0 && widthOf(hintText(left)) > room) left.pop();
  return (
    <Box marginTop={1} paddingX={1} justifyContent="space-between">
      <Hints bindings={left} />
      <Hints bindings={right} />
    </Box>
  );
}
