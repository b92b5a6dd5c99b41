import { Box } from "ink";
import type { ReactElement } from "react";
import { useArea } from "../components/area.tsx";
import { formatHints, Hints, useHints } from "../components/hints.tsx";
import type { Binding } from "../keys/binding.ts";
import { widthOf } from "../text/line.ts";

/** The first of these bindings that is enabled is always shown beside help, however narrow the window is. */
const EXIT_BINDINGS = ["leave-handler", "leave-debugger", "quit"];
/** These bindings are the same in every pane, so they follow the pane's own and are the first to be dropped. */
const COMMON_BINDINGS = ["pan-right", "filter", "flow", "palette", "zoom", "copy"];
const FIXED_POSITION_BINDINGS = new Set(["help", ...EXIT_BINDINGS, ...COMMON_BINDINGS]);

/** The width of the margin at each end, and of the gap between the left and right hints. */
const SPACING = 4;

/** The bottom line of the screen, which shows as many of the current key hints as fit. */
export function HintLine(): ReactElement {
  const { width } = useArea();
  const hints = useHints();
  const hintsNamed = (names: string[]): Binding[] =>
    names.flatMap((bindingName) => hints.filter(({ name }) => name === bindingName));
  const right = [...hintsNamed(["help"]), ...hintsNamed(EXIT_BINDINGS).slice(0, 1)];
  const left = [...hints.filter(({ name }) => !FIXED_POSITION_BINDINGS.has(name)), ...hintsNamed(COMMON_BINDINGS)];
  const room = width - widthOf(formatHints(right)) - SPACING;
  while (left.length > 0 && widthOf(formatHints(left)) > room) left.pop();
  return (
    <Box marginTop={1} paddingX={1} justifyContent="space-between">
      <Hints bindings={left} />
      <Hints bindings={right} />
    </Box>
  );
}
