import { Box } from "ink";
import type { ReactElement } from "react";
import { formatCount } from "../../../model/text/quantities.ts";
import { BarChart } from "../../components/charts.tsx";
import { Text } from "../../components/text.tsx";
import { rateText } from "../../text/figures.ts";
import type { TuningSample } from "./tuning-sampler.ts";

const CHARTS = [
  { title: "Rate", figure: "rate", format: rateText },
  { title: "Buffered", figure: "buffered", format: formatCount },
  { title: "Writes in flight", figure: "writes", format: formatCount },
  { title: "Since checkpoint", figure: "sinceCheckpoint", format: formatCount },
] as const;

interface Props {
  history: readonly TuningSample[];
  width: number;
  chartHeight: number;
}

/** Shows four charts that share a time axis, with a marker under them wherever a setting changed. */
export function TuningCharts({ history, width, chartHeight }: Props): ReactElement {
  const shown = history.slice(-width);
  const marks = shown.map(({ isMarked }) => (isMarked ? "▲" : " ")).join("");
  return (
    <Box flexDirection="column" width={width} flexShrink={0}>
      {CHARTS.map(({ title, figure, format }) => {
        const values = shown.flatMap((sample) => sample[figure] ?? []);
        const latest = values.at(-1);
        return (
          <Box key={figure} flexDirection="column">
            <Box justifyContent="space-between" columnGap={1}>
              <Text style="muted">{title}</Text>
              <Box flexShrink={0}>
                {latest === undefined ? (
                  <Text style="muted">unknown</Text>
                ) : (
                  <Text style="strong">{format(latest)}</Text>
                )}
              </Box>
            </Box>
            <BarChart values={values} width={width} height={chartHeight} />
          </Box>
        );
      })}
      <Text style="keyword">{marks.padStart(width)}</Text>
    </Box>
  );
}
