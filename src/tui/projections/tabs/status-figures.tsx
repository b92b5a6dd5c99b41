import { Box } from "ink";
import type { ReactElement } from "react";
import { engineText } from "../../../model/projections/engine-choice.ts";
import {
  countPassedEvents,
  lagText,
  type ProjectionStatus,
  pendingWrites,
} from "../../../model/projections/projection-status.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { describeDeployment } from "../../../ops/projections/deployment.ts";
import { useArea } from "../../components/area.tsx";
import { BarChart } from "../../components/charts.tsx";
import { Field } from "../../components/field.tsx";
import { Text } from "../../components/text.tsx";
import { clamp } from "../../layout.ts";
import type { Rate } from "../../stores/rate-meter.ts";
import { rateText } from "../../text/figures.ts";
import { formatShortTime } from "../../text/times.ts";
import { useDeployment } from "../use-deployment.ts";
import type { TabProps } from "./tab-props.ts";

function checkpointText({ checkpoint, lastCheckpoint }: ProjectionStatus): string {
  if (!checkpoint) return lastCheckpoint;
  const written = checkpoint.time === undefined ? "none yet" : `at ${formatShortTime(checkpoint.time)}`;
  return checkpoint.handledSince > 0 ? `${written}, ${countOf(checkpoint.handledSince, "event")} since` : written;
}

function RateFigure({ history, perSecond }: Rate): ReactElement {
  const maxWidth = clamp(useArea().width - 26, 8, 48);
  if (perSecond === undefined) return <Text style="muted">no samples yet</Text>;
  return (
    <Box columnGap={1}>
      {history.length > 0 && <BarChart values={history} width={Math.min(history.length, maxWidth)} />}
      <Text>{rateText(perSecond)}</Text>
    </Box>
  );
}

/** Shows a projection's statistics as labelled fields. */
export function StatusFigures({ projection }: TabProps): ReactElement {
  const { input, writesInProgress } = projection;
  const reached = countPassedEvents(projection);
  const deployment = useDeployment(projection);
  return (
    <Box flexDirection="column" marginTop={1}>
      {input && <Field label="Input">{input.streams.join(", ")}</Field>}
      {reached !== undefined && input?.events !== undefined && (
        <Field label="Reached">{`${formatCount(reached)} of ${countOf(input.events, "event")}`}</Field>
      )}
      <Field label="Behind">{lagText(projection)}</Field>
      <Field label="Rate">
        <RateFigure {...projection.rate} />
      </Field>
      <Field label="Handled">{`${formatCount(projection.eventsProcessedAfterRestart)} since it started`}</Field>
      <Field label="Position">{projection.position}</Field>
      <Field label="Checkpoint">{checkpointText(projection)}</Field>
      <Field label="Writes">
        {`${formatCount(writesInProgress)} in flight, ${formatCount(pendingWrites(projection))} waiting`}
      </Field>
      <Field label="Buffered">{countOf(projection.bufferedEvents, "event")}</Field>
      <Field label="Partitions">{`${formatCount(projection.partitionsCached)} cached`}</Field>
      <Field label="Status">{projection.status}</Field>
      <Field label="Mode">{`${projection.mode}, version ${projection.version}`}</Field>
      {deployment && <Field label="Deployment">{describeDeployment(deployment)}</Field>}
      {projection.engine === "v2" && <Field label="Engine">{engineText(projection)}</Field>}
    </Box>
  );
}
