import type { ReactElement } from "react";
import { Diagnosis } from "../../components/diagnosis.tsx";
import { ScrollView } from "../../components/scroll-view.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import { useFindings } from "../findings.ts";
import { ActivityCharts } from "./activity-charts.tsx";
import { StatusFigures } from "./status-figures.tsx";
import type { TabProps } from "./tab-props.ts";

export function StatusTab({ subscription }: TabProps): ReactElement {
  const findings = useFindings(subscription);
  const { activity: _activity, ...statistics } = subscription;
  useCopy("the statistics as JSON", () => JSON.stringify(statistics));
  return (
    <ScrollView>
      <ActivityCharts subscription={subscription} />
      <Diagnosis findings={findings}>
        <StatusFigures subscription={subscription} />
      </Diagnosis>
    </ScrollView>
  );
}
