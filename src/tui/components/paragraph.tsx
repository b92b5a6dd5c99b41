import { Box, Transform } from "ink";
import type { ReactElement, ReactNode } from "react";
import type { Style } from "../text/theme.ts";
import { Text } from "./text.tsx";

interface Props {
  style?: Style;
  /** Stands before the first line, and the others are indented to match. */
  prefix?: ReactNode;
  children: ReactNode;
}

/** Ink carries the space after a full line over to the next, where it may follow the sequences that set the style. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: those sequences start with the escape character.
const LEADING_SPACE = /^((?:\x1b\[[\d;]*m)*) /;

function withoutLeadingSpace(line: string, index: number): string {
  return index === 0 ? line : line.replace(LEADING_SPACE, "$1");
}

/** Text that wraps. */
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
