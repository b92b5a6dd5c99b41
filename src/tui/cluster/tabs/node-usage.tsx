import { Box } from "ink";
import type { ReactElement } from "react";
import type { NodeStats, QueueStats } from "../../../model/cluster/node-stats.ts";
import { formatBytes, formatCount } from "../../../model/text/quantities.ts";
import { useArea } from "../../components/area.tsx";
import { ChartRow, ProgressBar } from "../../components/charts.tsx";
import { Field } from "../../components/field.tsx";
import { Text } from "../../components/text.tsx";
import { clamp } from "../../layout.ts";
import { percentText } from "../../text/figures.ts";
import type { SampledStats } from "../node-stats-store.ts";

const NEARLY_FULL_PERCENT = 90;
const BUSIEST_QUEUE_COUNT = 3;
/** The cells of a gauge's row that its label and its text need. */
const WIDTH_BESIDE_GAUGE = 39;
const MAX_GAUGE_WIDTH = 24;

export function UsageCharts({ stats }: { stats: SampledStats | undefined }): ReactElement {
  const figureOf = (value: number | null | undefined, format: (value: number) => string): string =>
    value === undefined ? "" : value === null ? "unknown" : format(value);
  const history = stats?.history ?? [];
  const processor = history.flatMap(({ cpuPercent }) => cpuPercent ?? []);
  const memory = history.flatMap(({ memoryBytes }) => memoryBytes ?? []);
  return (
    <ChartRow
      charts={[
        { title: "Processor", figure: figureOf(stats?.cpuPercent, percentText), values: processor, minScale: 100 },
        { title: "Memory", figure: figureOf(stats?.memoryBytes, formatBytes), values: memory },
      ]}
    />
  );
}

function Gauge({ percent, children }: { percent: number; children: string }): ReactElement {
  const width = clamp(useArea().width - WIDTH_BESIDE_GAUGE, 4, MAX_GAUGE_WIDTH);
  const isNearlyFull = percent >= NEARLY_FULL_PERCENT;
  return (
    <Text>
      <ProgressBar percent={Math.min(100, percent)} width={width} style={isNearlyFull ? "warning" : "accent"} />{" "}
      <Text style={isNearlyFull ? "warning" : "plain"}>{`${percentText(percent).padStart(4)}  ${children}`}</Text>
    </Text>
  );
}

function DiskGauge({ disk: { availableBytes, totalBytes } }: { disk: NonNullable<NodeStats["disk"]> }): ReactElement {
  const percent = 100 * (1 - availableBytes / totalBytes);
  return <Gauge percent={percent}>{`${formatBytes(availableBytes)} free`}</Gauge>;
}

function queueText({ name, length }: QueueStats): string {
  return length > 0 ? `${name} (${formatCount(length)})` : name;
}

/** Shows the machine's free memory and disk space, and how busy the node's busiest queues are. */
export function UsageFigures({ stats }: { stats: SampledStats }): ReactElement {
  const { disk, freeMemoryBytes, queues } = stats;
  return (
    <Box flexDirection="column" marginTop={1}>
      {/* It has no gauge, because the total that a node reports can be a limit of its runtime, and less than this. */}
      <Field label="Host memory">{freeMemoryBytes === null ? "unknown" : `${formatBytes(freeMemoryBytes)} free`}</Field>
      <Field label="Disk used">{disk ? <DiskGauge disk={disk} /> : "unknown"}</Field>
      {queues.length > 0 && (
        <Box flexDirection="column" marginTop={1}>
          <Field label="Busy queues">
            {queues.slice(0, BUSIEST_QUEUE_COUNT).map((queue) => (
              <Gauge key={queue.name} percent={queue.busyPercent}>
                {queueText(queue)}
              </Gauge>
            ))}
          </Field>
        </Box>
      )}
    </Box>
  );
}
