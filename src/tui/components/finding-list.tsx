import { Box } from "ink";
import type { ReactElement } from "react";
import { type Finding, findingText } from "../../ops/projections/explain/finding.ts";
import { adviceAsKeys } from "../text/advice.ts";
import type { Style } from "../text/theme.ts";
import { Paragraph } from "./paragraph.tsx";
import { Text } from "./text.tsx";

const MARKS: Record<Finding["severity"], [symbol: string, style: Style]> = {
  fault: ["✕", "bad"],
  warning: ["!", "warning"],
  note: ["i", "accent"],
};
const MAX_LENGTH = 1_000;

interface Props {
  findings: readonly Finding[];
  /** A message that is on the screen just above. A finding with this message adds only its remedy. */
  shownMessage?: string;
}

/** Shows each finding with its remedy under it. */
export function FindingList({ findings, shownMessage }: Props): ReactElement[] {
  return findings.map((finding) => {
    const message = findingText(finding);
    const [symbol, style] = MARKS[finding.severity];
    const isShownAlready = message === shownMessage;
    return (
      <Box key={`${finding.code} ${message}`} flexDirection="column" marginTop={isShownAlready ? 0 : 1}>
        {!isShownAlready && (
          <Paragraph style={style} prefix={<Text style={style}>{symbol}</Text>}>
            {message.slice(0, MAX_LENGTH)}
          </Paragraph>
        )}
        {finding.advice.length > 0 && <Paragraph prefix={<Text style="muted">→</Text>}>{adviceAsKeys(finding.advice).slice(0, MAX_LENGTH)}</Paragraph>}
      </Box>
    );
  });
}
