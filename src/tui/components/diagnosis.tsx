import { Box } from "ink";
import type { ReactElement, ReactNode } from "react";
import { type Finding, findingText } from "../../ops/projections/explain/finding.ts";
import type { PollSnapshot } from "../stores/poll.ts";
import { adviceAsKeys, errorText } from "../text/advice.ts";
import type { Style } from "../text/theme.ts";
import { Paragraph } from "./paragraph.tsx";
import { Text } from "./text.tsx";

const MARKS: Record<Finding["severity"], [symbol: string, style: Style]> = {
  fault: ["✕", "bad"],
  warning: ["!", "warning"],
  note: ["i", "accent"],
};
const MAX_LENGTH = 1_000;

interface ListProps {
  findings: readonly Finding[];
  /** A message that is on the screen just above. A finding with this message adds only its remedy. */
  shownMessage?: string;
}

/** Shows each finding with its remedy under it. */
function FindingList({ findings, shownMessage }: ListProps): ReactElement[] {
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
        {finding.advice.length > 0 && (
          <Paragraph prefix={<Text style="muted">→</Text>}>
            {adviceAsKeys(finding.advice).slice(0, MAX_LENGTH)}
          </Paragraph>
        )}
      </Box>
    );
  });
}

interface Props extends Pick<ListProps, "shownMessage"> {
  findings: PollSnapshot<Finding[]>;
  /** The figures of the projection or group. */
  children: ReactNode;
}

/** Shows the findings of `explain` around the figures of a Status tab. */
export function Diagnosis({ findings: { value = [], error }, shownMessage, children }: Props): ReactElement {
  return (
    <>
      <FindingList shownMessage={shownMessage} findings={value.filter(({ severity }) => severity !== "note")} />
      {children}
      {/* Notes come last, so that they do not push the figures off a small screen when all is well. */}
      <FindingList shownMessage={shownMessage} findings={value.filter(({ severity }) => severity === "note")} />
      {error !== undefined && (
        <Box flexDirection="column" marginTop={1}>
          <Paragraph style="muted">Could not look for causes: {errorText(error)}</Paragraph>
        </Box>
      )}
    </>
  );
}
