import { Box } from "ink";
import type { ReactElement } from "react";
import { countOf } from "../../../model/text/quantities.ts";
import { useArea } from "../../components/area.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { Spans } from "../../components/text.tsx";
import { span, truncateLine, widthOf } from "../../text/line.ts";
import { formatShortTime } from "../../text/times.ts";
import type { MessagePreview } from "./message-previews.ts";
import { oneLineReason, timeRangeText } from "./parked-lines.ts";
import type { ParkedRow } from "./parked-rows.ts";

export const DETAILS_HEIGHT = 3;

interface Props {
  row: ParkedRow | undefined;
  previews: ReadonlyMap<number, MessagePreview>;
}

function detailsOf({ row, previews }: Props): { title: string; reason: string } | undefined {
  if (row === undefined) return undefined;
  if (typeof row !== "number") {
    const { reason } = row;
    return { title: `${countOf(reason.count, "message")}, ${timeRangeText(reason)}`, reason: reason.reason };
  }
  const preview = previews.get(row);
  return preview && { title: `${preview.address}, ${formatShortTime(preview.parkedAt)}`, reason: preview.reason };
}

/** Shows the time and reason of the selected row under the tree, where they have more room than in the row. */
export function RowDetails(props: Props): ReactElement {
  const width = contentWidth(useArea().width);
  const details = detailsOf(props);
  const title = truncateLine(details ? [span(`── ${details.title} `, "muted")] : [], width);
  return (
    <Box flexDirection="column" height={DETAILS_HEIGHT} flexShrink={0} paddingX={1} overflow="hidden">
      <Spans line={[...title, span("─".repeat(width - widthOf(title)), "muted")]} />
      {details && <Paragraph>{oneLineReason(details.reason)}</Paragraph>}
    </Box>
  );
}
