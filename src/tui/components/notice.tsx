import { Box } from "ink";
import type { ReactElement } from "react";
import type { Style } from "../text/theme.ts";
import { wrapText } from "../text/wrap.ts";
import { useArea } from "./area.tsx";
import { Text } from "./text.tsx";

const MARGINS = 4;

function Centred({ text, style }: { text: string; style?: Style }): ReactElement[] {
  return wrapText(text, useArea().width - MARGINS).map((row, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: a wrapped row has no identity but its place.
    <Box key={index} flexShrink={0} justifyContent="center">
      <Text style={style}>{row}</Text>
    </Box>
  ));
}

interface Props {
  children: string;
  /** What to do next. */
  advice?: string;
  style?: Style;
}

/** What a pane says in the space that it has no rows for. */
export function Notice({ children, advice, style }: Props): ReactElement {
  return (
    <Box flexDirection="column" flexGrow={1} flexBasis={0} overflow="hidden">
      <Box flexGrow={2} />
      <Centred text={children} style={style} />
      {advice && <Centred text={advice} style="muted" />}
      <Box flexGrow={3} />
    </Box>
  );
}

/** For a filtered list with no rows. */
export function NoMatch({ noun, isSearching = false }: { noun: string; isSearching?: boolean }): ReactElement {
  return <Notice advice="Esc clears the filter.">{isSearching ? "Searching…" : `No ${noun} matches.`}</Notice>;
}
