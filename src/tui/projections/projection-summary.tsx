import type { ReactElement } from "react";
import { type Health, healthOf } from "../../model/projections/projection-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { Text } from "../components/text.tsx";
import { UnknownFigures, useIsUnknown } from "../components/unknown-figures.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useLive } from "../hooks/use-live.ts";
import { useNeedsAttention } from "../hooks/use-routes.ts";
import { HEALTH_APPEARANCES, HEALTHS_NEEDING_ATTENTION } from "./health.ts";
import { projectionListStore } from "./projection-list-store.ts";
import { projectionRoute } from "./routes.ts";

/** The counts to show, each with the minimum window width at which it has a word as well as a symbol. */
const TALLIES: { healths: [Health, ...Health[]]; widthForWord: number }[] = [
  { healths: ["caught-up", "catching-up"], widthForWord: 120 },
  { healths: ["stalled"], widthForWord: 80 },
  { healths: ["stopped"], widthForWord: 120 },
  { healths: ["faulted"], widthForWord: 80 },
];

/** The header's counts of running, stalled, stopped and faulted projections. */
export function ProjectionSummary(): ReactElement | ReactElement[] {
  const { width } = useArea();
  const list = useLive(projectionListStore(useBackend().projections));
  const isUnknown = useIsUnknown(list);
  const all = list.value ?? [];
  const needingAttention = HEALTHS_NEEDING_ATTENTION.flatMap((health) =>
    all.filter((projection) => healthOf(projection) === health),
  );
  useNeedsAttention(
    "projections",
    needingAttention.map(({ name }) => projectionRoute(name)),
  );
  if (isUnknown) return <UnknownFigures noun="projections" load={list} />;
  return TALLIES.flatMap(({ healths, widthForWord }) => {
    const count = all.filter((projection) => healths.includes(healthOf(projection))).length;
    const { symbol, word, style } = HEALTH_APPEARANCES[healths[0]];
    if (count === 0) return [];
    return (
      <Text key={word} style={style}>
        {`${symbol} ${formatCount(count)}${width >= widthForWord ? ` ${word.toLowerCase()}` : ""}`}
      </Text>
    );
  });
}
