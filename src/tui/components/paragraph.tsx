import { Box, Transform } from "ink";
import type { ReactElement, ReactNode } from "react";
import type { Style } from "../text/theme.ts";
import { Text } from "./text.tsx";

interface Props {
  style?: Style;
  /** Shown before the first line. The other lines are indented by its width. */
  prefix?: ReactNode;
  children: ReactNode;
}

/** When a line is exactly full, Ink wraps the space after it to the next line, possibly after style sequences. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: those sequences start with the escape character.
const LEADING_SPACE = /^((?:\x1b\[[\d;]*m)*) /;

function withoutLeadingSpace(line: string, index: number): string {
  return index === 0 ? line : line.replace(LEADING_SPACE, "$1");
}

/** Word-wrapped text. */
export function Paragraph({ style, prefix, children }: Props): ReactElement {
  return (
    <Box flexShrink={0} columnGap={1}>
      {prefix && <Box flexShrink={0}>{prefix}</Box>}
      <Transform transform={withoutLeadingSpace}>
        <Text style={style}>{children}</Text>
      </Transform>
    </Box>
  );
}
