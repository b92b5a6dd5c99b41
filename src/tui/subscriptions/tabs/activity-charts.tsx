import type { ReactElement } from "react";
import { ChartRow } from "../../components/charts.tsx";
import { rateText } from "../../text/figures.ts";
import { lagText } from "../health.ts";
import type { TabProps } from "./tab-props.ts";

/** Shows the rate of sent messages and the lag, side by side. */
export function ActivityCharts({ subscription }: TabProps): ReactElement {
  const { history, perSecond = subscription.sentPerSecond } = subscription.activity;
  const charts = [
    { title: "Rate", figure: rateText(perSecond), values: history.map(({ rate }) => rate) },
    {
      title: "Lag",
      figure: subscription.lag === null ? "unknown" : lagText(subscription),
      values: history.flatMap(({ lag }) => lag ?? []),
    },
  ];
  return <ChartRow charts={charts} />;
}
