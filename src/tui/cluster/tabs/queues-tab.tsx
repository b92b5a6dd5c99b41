import type { ReactElement } from "react";
import type { QueueStats } from "../../../model/cluster/node-stats.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { Notice } from "../../components/notice.tsx";
import type { Column } from "../../components/table.tsx";
import { percentText, rateText } from "../../text/figures.ts";
import { span } from "../../text/line.ts";
import { useNodeStats } from "../node-stats-store.ts";
import type { TabProps } from "./tab-props.ts";
import { TabTable } from "./tab-table.tsx";

type QueueColumn = Column<QueueStats>;

const NAME: QueueColumn = { title: "QUEUE", cell: ({ name }) => [span(name)] };
const WAITING: QueueColumn = {
  title: "WAITING",
  align: "right",
  cell: ({ length }) => [span(formatCount(length), length > 0 ? "warning" : "muted")],
};
const PEAK: QueueColumn = { title: "PEAK", align: "right", cell: ({ peakLength }) => [span(formatCount(peakLength))] };
const BUSY: QueueColumn = { title: "BUSY", align: "right", cell: (queue) => [span(percentText(queue.busyPercent))] };
const RATE: QueueColumn = { title: "RATE", align: "right", cell: (queue) => [span(rateText(queue.itemsPerSecond))] };
const HANDLING: QueueColumn = { title: "HANDLING", cell: (queue) => [span(queue.currentMessage ?? "", "muted")] };

export function QueuesTab({ node }: TabProps): ReactElement {
  const { stats, whyMissing } = useNodeStats(node);
  if (whyMissing !== undefined) return <Notice style="warning">{whyMissing}</Notice>;
  if (!stats) return <Notice style="muted">Loading…</Notice>;
  if (stats.queues.length === 0) return <Notice>This node reports no queues.</Notice>;
  return (
    <TabTable
      noun="queues"
      rows={stats.queues}
      columns={[NAME, WAITING, PEAK, BUSY, RATE, HANDLING]}
      byImportance={[WAITING, BUSY, RATE, PEAK, HANDLING]}
      minSpareWidth={20}
    />
  );
}
