import { Box } from "ink";
import type { ReactElement } from "react";
import { useArea } from "../../components/area.tsx";
import { BarChart } from "../../components/charts.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { Text } from "../../components/text.tsx";
import { clamp } from "../../layout.ts";
import { rateText } from "../../text/figures.ts";
import { lagText } from "../health.ts";
import type { TabProps } from "./tab-props.ts";

const GUTTER = 4;
const MAX_CHART_WIDTH = 60;

/** Shows the rate of sent messages and the lag, side by side. */
export function ActivityCharts({ subscription }: TabProps): ReactElement {
  const area = useArea();
  const { history, perSecond = subscription.sentPerSecond } = subscription.activity;
  const width = Math.min(MAX_CHART_WIDTH, (contentWidth(area.width) - GUTTER) >> 1);
  const charts = [
    { title: "Rate", figure: rateText(perSecond), values: history.map(({ rate }) => rate) },
    {
      title: "Lag",
      figure: subscription.lag === null ? "unknown" : lagText(subscription),
      values: history.flatMap(({ lag }) => lag ?? []),
    },
  ];
  // Without samples the charts only say so, which needs one row.
  const height = history.length === 0 ? 1 : clamp(Math.floor(area.height / 7), 1, 6);
  return (
    <Box columnGap={GUTTER}>
      {charts.map(({ title, figure, values }) => (
        <Box key={title} flexDirection="column" width={width}>
          <Text>
            <Text style="muted">{title}</Text> <Text style="strong">{figure}</Text>
          </Text>
          <BarChart values={values} width={Math.min(width, values.length || width)} height={height} />
        </Box>
      ))}
    </Box>
  );
}
