import { Box } from "ink";
import type { ReactElement } from "react";
import { formatCount } from "../../../model/text/quantities.ts";
import { useArea } from "../../components/area.tsx";
import { ProgressBar } from "../../components/charts.tsx";
import { FilterNote } from "../../components/filter-prompt.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { Text } from "../../components/text.tsx";
import { clamp } from "../../layout.ts";
import { formatShortTime } from "../../text/times.ts";
import type { ParkedOverview } from "./parked-store.ts";

export const HEADING_HEIGHT = 2;
const WIDTH_FOR_EVERYTHING = 60;
const MAX_BAR_WIDTH = 40;

function Progress({ total, unread, isPaused }: ParkedOverview): ReactElement {
  const text = `${isPaused ? "stopped at" : "read"} ${formatCount(total - unread)}`;
  const width = clamp(contentWidth(useArea().width) - `stopped at ${formatCount(total)} `.length, 0, MAX_BAR_WIDTH);
  return (
    <Text>
      <ProgressBar percent={100 - (100 * unread) / total} width={width} style={isPaused ? "warning" : "accent"} />{" "}
      <Text style={isPaused ? "warning" : "muted"}>{text}</Text>
    </Text>
  );
}

interface Props {
  overview: ParkedOverview;
  marked: number;
  filter: string;
}

/** The count of parked messages, and under it the progress of the summary while it is incomplete. */
export function ParkedHeading({ overview, marked, filter }: Props): ReactElement {
  const oldest = overview.reasons.reduce((time, reason) => Math.min(time, reason.oldest), Infinity);
  const hasRoom = useArea().width >= WIDTH_FOR_EVERYTHING || (marked === 0 && filter === "");
  return (
    <Box flexDirection="column" height={HEADING_HEIGHT} flexShrink={0} paddingX={1}>
      <Box justifyContent="space-between" columnGap={2}>
        <Text>
          <Text style="strong">{formatCount(overview.total)} parked</Text>
          {hasRoom && Number.isFinite(oldest) && <Text style="muted"> since {formatShortTime(oldest)}</Text>}
        </Text>
        <Box flexShrink={0} columnGap={2}>
          {filter !== "" && <FilterNote text={filter} />}
          {marked > 0 && <Text style="keyword">{formatCount(marked)} marked</Text>}
        </Box>
      </Box>
      {overview.unread > 0 && <Progress {...overview} />}
    </Box>
  );
}
