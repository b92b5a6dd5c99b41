import { Box } from "ink";
import { type ReactElement, useMemo } from "react";
import type { Fault } from "../../../model/projections/projection-status.ts";
import { addressOf } from "../../../model/streams/events.ts";
import { useArea } from "../../components/area.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { Spans, Text } from "../../components/text.tsx";
import { sourceExcerpt } from "../../documents/source-lines.ts";
import { useSource } from "../use-source.ts";
import type { TabProps } from "./tab-props.ts";

const MAX_MESSAGE_LENGTH = 1_000;

function FaultyCode({ name, fault: { line, column } }: { name: string; fault: Fault }): ReactElement[] {
  const width = contentWidth(useArea().width);
  const source = useSource(name).value ?? "";
  const lines = useMemo(() => sourceExcerpt(source, { line, column }, width), [source, line, column, width]);
  // biome-ignore lint/suspicious/noArrayIndexKey: a line is identified only by its index.
  return lines.map((code, index) => <Spans key={index} line={code} />);
}

/** Shows a fault's message, the source line that raised it, and the event that was being handled. */
export function FaultDetails({ projection }: TabProps): ReactElement {
  const fault = projection.fault ?? { message: projection.stateReason };
  const paragraphs = new Set(fault.message.slice(0, MAX_MESSAGE_LENGTH).split(/[\r\n]+/));
  return (
    <Box flexDirection="column" marginTop={1}>
      {[...paragraphs].map((text) => (
        <Paragraph key={text} style="bad">
          {text}
        </Paragraph>
      ))}
      {fault.line !== undefined && <FaultyCode name={projection.name} fault={fault} />}
      {fault.event && (
        <Paragraph>
          <Text style="muted">At</Text> {addressOf(fault.event)} <Text style="strong">{fault.event.type}</Text>
        </Paragraph>
      )}
    </Box>
  );
}
