import { Box } from "ink";
import type { ReactElement } from "react";
import { barRows } from "../text/bars.ts";
import type { Style } from "../text/theme.ts";
import { Text } from "./text.tsx";

interface BarChartProps {
  values: readonly number[];
  width: number;
  height?: number;
}

/** A bar chart of the latest values, with the newest at the right. */
export function BarChart({ values, width, height = 1 }: BarChartProps): ReactElement {
  const style = values.slice(-width).some((value) => value > 0) ? "accent" : "muted";
  return (
    <Box flexDirection="column" flexShrink={0} justifyContent="flex-end" width={width} height={height}>
      {values.length === 0 ? (
        <Text style="muted">no samples yet</Text>
      ) : (
        barRows(values, width, height).map((row, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a row of a chart is identified only by its index.
          <Text key={index} style={style}>
            {row}
          </Text>
        ))
      )}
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
