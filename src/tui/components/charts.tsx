import { Box } from "ink";
import type { ReactElement } from "react";
import { clamp } from "../layout.ts";
import { barRows } from "../text/bars.ts";
import type { Style } from "../text/theme.ts";
import { useArea } from "./area.tsx";
import { contentWidth } from "./list-row.tsx";
import { Text } from "./text.tsx";

const GUTTER = 4;
const MAX_CHART_WIDTH = 60;

interface BarChartProps {
  values: readonly number[];
  width: number;
  height?: number;
  /** The least value that the top of the chart stands for, such as 100 for a percentage. */
  minScale?: number;
}

/** A bar chart of the latest values, with the newest at the right. */
export function BarChart({ values, width, height = 1, minScale }: BarChartProps): ReactElement {
  const style = values.slice(-width).some((value) => value > 0) ? "accent" : "muted";
  return (
    <Box flexDirection="column" flexShrink={0} justifyContent="flex-end" width={width} height={height}>
      {values.length === 0 ? (
        <Text style="muted">no samples yet</Text>
      ) : (
        barRows(values, width, height, minScale).map((row, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a row of a chart is identified only by its index.
          <Text key={index} style={style}>
            {row}
          </Text>
        ))
      )}
    </Box>
  );
}

interface LabelledChart extends Pick<BarChartProps, "values" | "minScale"> {
  title: string;
  /** The current value, as text. */
  figure: string;
}

/** Shows charts side by side, each under its title. */
export function ChartRow({ charts }: { charts: readonly LabelledChart[] }): ReactElement {
  const area = useArea();
  const width = Math.min(MAX_CHART_WIDTH, Math.floor((contentWidth(area.width) + GUTTER) / charts.length) - GUTTER);
  // Without samples the charts only say so, which needs one row.
  const height = charts.some(({ values }) => values.length > 0) ? clamp(Math.floor(area.height / 7), 1, 6) : 1;
  return (
    <Box columnGap={GUTTER}>
      {charts.map(({ title, figure, values, minScale }) => (
        <Box key={title} flexDirection="column" width={width}>
          <Text>
            <Text style="muted">{title}</Text> <Text style="strong">{figure}</Text>
          </Text>
          <BarChart
            values={values}
            width={Math.min(width, values.length || width)}
            height={height}
            minScale={minScale}
          />
        </Box>
      ))}
    </Box>
  );
}

export function ProgressBar({ percent, width, style }: { percent: number; width: number; style: Style }): ReactElement {
  const done = Math.floor((Math.max(0, percent) / 100) * width);
  return (
    <Text>
      <Text style={style}>{"█".repeat(done)}</Text>
      <Text style="muted">{"░".repeat(Math.max(0, width - done))}</Text>
    </Text>
  );
}
