import type { ReactElement } from "react";
import { type Health, healthOf } from "../../model/projections/projection-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { Text } from "../components/text.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { useNeedsAttention } from "../hooks/use-routes.ts";
import { LOOKS, TROUBLED } from "./health.ts";
import { projectionList } from "./projection-list-store.ts";
import { projectionRoute } from "./routes.ts";

/** Each tally, and the width of the window from which it has its word as well as its symbol. */
const TALLIES: { healths: [Health, ...Health[]]; widthForWord: number }[] = [
  { healths: ["caught-up", "catching-up"], widthForWord: 120 },
  { healths: ["stalled"], widthForWord: 80 },
  { healths: ["stopped"], widthForWord: 120 },
  { healths: ["faulted"], widthForWord: 80 },
];

/** How many projections run, and how many do not. */
export function ProjectionSummary(): ReactElement[] {
  const { width } = useArea();
  const all = useLive(projectionList(useBackend().projections)).value ?? [];
  const troubled = TROUBLED.flatMap((health) => all.filter((projection) => healthOf(projection) === health));
  useNeedsAttention(
    "projections",
    troubled.map(({ name }) => projectionRoute(name)),
  );
  return TALLIES.flatMap(({ healths, widthForWord }) => {
    const count = all.filter((projection) => healths.includes(healthOf(projection))).length;
    const { symbol, word, style } = LOOKS[healths[0]];
    if (count === 0) return [];
    return (
      <Text key={word} style={style}>
        {`${symbol} ${formatCount(count)}${width >= widthForWord ? ` ${word.toLowerCase()}` : ""}`}
      </Text>
    );
  });
}
