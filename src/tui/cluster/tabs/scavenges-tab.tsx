import { type ReactElement, useMemo } from "react";
import { describeProgress, type Scavenge, type ScavengeState } from "../../../model/cluster/scavenge.ts";
import { formatBytes, formatCount, formatRoughDuration } from "../../../model/text/quantities.ts";
import { listScavenges } from "../../../ops/cluster/scavenges.ts";
import { Notice } from "../../components/notice.tsx";
import type { Column } from "../../components/table.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useAvailability } from "../../contexts/availability.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useClock } from "../../hooks/use-clock.ts";
import { useLive } from "../../hooks/use-live.ts";
import { Poll } from "../../stores/poll.ts";
import { span } from "../../text/line.ts";
import type { Style } from "../../text/theme.ts";
import { formatShortTime } from "../../text/times.ts";
import type { TabProps } from "./tab-props.ts";
import { TabTable } from "./tab-table.tsx";

type ScavengeColumn = Column<Scavenge>;

const POLL_INTERVAL_MS = 2_000;
const CLOCK_INTERVAL_MS = 1_000;
const HISTORY_LENGTH = 50;

const MARKS: Record<ScavengeState, [symbol: string, style: Style]> = {
  running: ["◐", "accent"],
  completed: ["●", "good"],
  stopped: ["○", "muted"],
  failed: ["✕", "bad"],
  interrupted: ["!", "warning"],
  unknown: ["?", "warning"],
};

const STATE: ScavengeColumn = {
  title: "  STATE",
  cell({ state, error, progress }) {
    const [symbol, style] = MARKS[state];
    return [span(`${symbol} ${state}`, style), span(` ${error ?? describeProgress(progress)}`)];
  },
};
const STARTED: ScavengeColumn = {
  title: "STARTED",
  cell: ({ startedAt }) => [span(startedAt === null ? "" : formatShortTime(startedAt))],
};
const TOOK: ScavengeColumn = {
  title: "TOOK",
  align: "right",
  cell: ({ durationMs }) => [span(durationMs === null ? "" : formatRoughDuration(durationMs / 1000))],
};
const EVENTS: ScavengeColumn = {
  title: "EVENTS",
  align: "right",
  cell: ({ events }) => [span(events === null ? "" : formatCount(events))],
};
const FREED: ScavengeColumn = {
  title: "FREED",
  align: "right",
  cell: ({ bytes }) => [span(bytes === null ? "" : formatBytes(bytes))],
};

function withTimeSoFar(scavenge: Scavenge, now: number | undefined): Scavenge {
  const { state, startedAt } = scavenge;
  if (state !== "running" || startedAt === null || now === undefined) return scavenge;
  return { ...scavenge, durationMs: Math.max(0, now - startedAt) };
}

export function ScavengesTab({ node }: TabProps): ReactElement {
  const { cluster } = useBackend();
  const { unavailable } = useAvailability();
  const { address } = node;
  const poll = useMemo(
    () => new Poll(() => listScavenges(cluster, HISTORY_LENGTH, address), { everyMs: POLL_INTERVAL_MS }),
    [cluster, address],
  );
  const history = useLive(poll, unavailable.scavenge === undefined);
  const rows = history.value?.scavenges ?? [];
  const isRunning = rows.some(({ state }) => state === "running");
  const now = useClock(CLOCK_INTERVAL_MS, isRunning);

  if (unavailable.scavenge !== undefined) return <Notice style="warning">{unavailable.scavenge}</Notice>;
  const canStart = node.isAlive && unavailable.write === undefined;
  return (
    <WhenLoaded state={history}>
      {rows.length === 0 ? (
        <Notice advice={canStart ? "Press s to start one." : undefined}>No recent scavenge on this node.</Notice>
      ) : (
        <TabTable
          noun="scavenges"
          rows={rows.map((scavenge) => withTimeSoFar(scavenge, now))}
          columns={[STATE, STARTED, TOOK, EVENTS, FREED]}
          byImportance={[STARTED, TOOK, FREED, ...(rows.some(({ events }) => events !== null) ? [EVENTS] : [])]}
          minSpareWidth={(isRunning ? "◐ running past chunk 100" : "! interrupted").length}
        />
      )}
    </WhenLoaded>
  );
}
