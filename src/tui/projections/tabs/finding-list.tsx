import { Box } from "ink";
import type { ReactElement } from "react";
import { faultText } from "../../../model/projections/projection-status.ts";
import { type Finding, findingText } from "../../../ops/projections/explain/finding.ts";
import { Paragraph } from "../../components/paragraph.tsx";
import { Text } from "../../components/text.tsx";
import { adviceAsKeys } from "../../text/advice.ts";
import type { Style } from "../../text/theme.ts";
import type { TabProps } from "./tab-props.ts";

const MARKS: Record<Finding["severity"], [symbol: string, style: Style]> = {
  fault: ["✕", "bad"],
  warning: ["!", "warning"],
  note: ["i", "accent"],
};
const MAX_LENGTH = 1_000;

/** Shows each finding with its remedy under it. */
export function FindingList({ findings, projection }: TabProps & { findings: readonly Finding[] }): ReactElement[] {
  const shownFault = projection.fault ? faultText(projection.fault) : projection.stateReason;
  return findings.map((finding) => {
    const message = findingText(finding);
    const [symbol, style] = MARKS[finding.severity];
    // `FaultDetails` already shows the fault's message just above, so only the remedy is added.
    const isShownAlready = message === shownFault;
    return (
      <Box key={`${finding.code} ${message}`} flexDirection="column" marginTop={isShownAlready ? 0 : 1}>
        {!isShownAlready && (
          <Paragraph style={style} prefix={<Text style={style}>{symbol}</Text>}>
            {message.slice(0, MAX_LENGTH)}
          </Paragraph>
        )}
        <Paragraph prefix={<Text style="muted">→</Text>}>{adviceAsKeys(finding.advice).slice(0, MAX_LENGTH)}</Paragraph>
      </Box>
    );
  });
}
