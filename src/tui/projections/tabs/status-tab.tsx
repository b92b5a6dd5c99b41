import { Box } from "ink";
import type { ReactElement } from "react";
import { faultText, healthOf, phaseOf } from "../../../model/projections/projection-status.ts";
import { formatRoughDuration } from "../../../model/text/quantities.ts";
import { useArea } from "../../components/area.tsx";
import { ProgressBar } from "../../components/charts.tsx";
import { Diagnosis } from "../../components/diagnosis.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { ScrollView } from "../../components/scroll-view.tsx";
import { Text } from "../../components/text.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import { percentText } from "../../text/figures.ts";
import { useFindings } from "../findings.ts";
import { appearanceOf } from "../health.ts";
import { FaultDetails } from "./fault-details.tsx";
import { StatusFigures } from "./status-figures.tsx";
import type { TabProps } from "./tab-props.ts";

const MAX_BAR_WIDTH = 72;
const PERCENT_WIDTH = 5;

function ProgressSummary({ projection }: TabProps): ReactElement {
  const width = Math.min(contentWidth(useArea().width), MAX_BAR_WIDTH);
  const { progress, secondsLeft } = projection;
  const { symbol, phrase, style } = appearanceOf(projection);
  return (
    <Box flexDirection="column" width={width}>
      <Box justifyContent="space-between" columnGap={1}>
        <Text style={style === "muted" ? "strong" : style}>{`${symbol} ${phrase}`}</Text>
        {healthOf(projection) === "catching-up" && secondsLeft !== undefined && (
          <Text style="muted">about {formatRoughDuration(secondsLeft)} left</Text>
        )}
      </Box>
      <Box justifyContent="space-between">
        <ProgressBar percent={progress} width={width - PERCENT_WIDTH} style={style} />
        <Text style="strong">{percentText(progress)}</Text>
      </Box>
    </Box>
  );
}

export function StatusTab({ projection }: TabProps): ReactElement {
  const findings = useFindings(projection);
  const { rate: _rate, secondsLeft: _secondsLeft, ...statistics } = projection;
  const shownFault = projection.fault ? faultText(projection.fault) : projection.stateReason;
  useCopy("the statistics as JSON", () => JSON.stringify(statistics));
  return (
    <ScrollView>
      <ProgressSummary projection={projection} />
      {(phaseOf(projection.status) === "faulted" || (projection.v2 && projection.fault)) && (
        <FaultDetails projection={projection} />
      )}
      <Diagnosis findings={findings} shownMessage={shownFault}>
        <StatusFigures projection={projection} />
      </Diagnosis>
    </ScrollView>
  );
}
