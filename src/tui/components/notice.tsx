import { Box } from "ink";
import type { ReactElement } from "react";
import type { Style } from "../text/theme.ts";
import { wrapText } from "../text/wrap.ts";
import { useArea } from "./area.tsx";
import { Text } from "./text.tsx";

const TOTAL_MARGIN = 4;

/** The rows of a notice with advice, if neither wraps. */
export const NOTICE_HEIGHT = 2;

function CentredText({ text, style }: { text: string; style?: Style }): ReactElement[] {
  return wrapText(text, useArea().width - TOTAL_MARGIN).map((row, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: a wrapped row is identified only by its index.
    <Box key={index} flexShrink={0} justifyContent="center">
      <Text style={style}>{row}</Text>
    </Box>
  ));
}

interface Props {
  children: string;
  /** A second, muted line that tells the user what to do next. */
  advice?: string;
  style?: Style;
}

/** A centred message that fills the space below a pane's rows, such as "No events." */
export function Notice({ children, advice, style }: Props): ReactElement {
  return (
    <Box flexDirection="column" flexGrow={1} flexBasis={0} overflow="hidden">
      <Box flexGrow={2} />
      <CentredText text={children} style={style} />
      {advice && <CentredText text={advice} style="muted" />}
      <Box flexGrow={3} />
    </Box>
  );
}

/** The notice for a filtered list that has no rows. */
export function NoMatch({ noun, isSearching = false }: { noun: string; isSearching?: boolean }): ReactElement {
  return <Notice advice="Esc clears the filter.">{isSearching ? "Searching…" : `No ${noun} matches.`}</Notice>;
}
