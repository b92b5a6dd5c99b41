import { Box } from "ink";
import type { ReactElement } from "react";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "./area.tsx";
import { Paragraph } from "./paragraph.tsx";
import { Text } from "./text.tsx";

const WIDTH_FOR_ONE_LINE = 104;

interface Props {
  name: string;
  value: number | boolean | string;
  isDefault: boolean;
  /** The width of the name and the value together. */
  width: number;
  /** Paragraphs about the setting, which are shown beside it if there is room, and otherwise under it. */
  notes: readonly string[];
}

/** One setting on a Config tab. A value that is not the default is emphasised. */
export function Setting({ name, value, isDefault, width, notes }: Props): ReactElement {
  const isOneLine = useArea().width >= WIDTH_FOR_ONE_LINE;
  return (
    <Box flexDirection={isOneLine ? "row" : "column"}>
      <Box width="100%" maxWidth={width} flexShrink={0} justifyContent="space-between" columnGap={1}>
        <Text>{name}</Text>
        <Box flexShrink={0}>
          <Text style={isDefault ? "number" : "keyword"}>
            {typeof value === "number" ? formatCount(value) : String(value)}
          </Text>
        </Box>
      </Box>
      <Box flexDirection="column" paddingLeft={2}>
        {notes.map((note) => (
          <Paragraph key={note} style="muted">
            {note}
          </Paragraph>
        ))}
      </Box>
    </Box>
  );
}
