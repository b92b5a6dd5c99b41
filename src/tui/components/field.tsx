import { Box } from "ink";
import type { ReactElement, ReactNode } from "react";
import { Paragraph } from "./paragraph.tsx";
import { Text } from "./text.tsx";

const LABEL_WIDTH = 12;

/** A label with its value beside it. A value that is a string is word-wrapped. */
export function Field({ label, children }: { label: string; children: ReactNode }): ReactElement {
  return (
    <Box flexShrink={0}>
      <Box width={LABEL_WIDTH} flexShrink={0}>
        <Text style="muted">{label}</Text>
      </Box>
      <Box flexDirection="column" flexGrow={1} flexBasis={0}>
        {typeof children === "string" ? <Paragraph>{children}</Paragraph> : children}
      </Box>
    </Box>
  );
}
