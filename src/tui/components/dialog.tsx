import { Box } from "ink";
import type { ReactElement, ReactNode } from "react";
import type { Size } from "../layout.ts";
import type { Style } from "../text/theme.ts";
import { Area, useArea } from "./area.tsx";
import { Frame, OPAQUE } from "./frame.tsx";
import { Hints, useHints } from "./hints.tsx";
import { Text } from "./text.tsx";

/** The distance from the outside of the border to the content. */
const MARGIN: Size = { width: 3, height: 2 };

interface Props {
  title: string;
  /** The preferred width of the content. It is reduced to fit a small window. */
  width: number;
  style?: Style;
  position?: ReactNode;
  children: ReactNode;
}

/**
 * A frame drawn over the panes, as tall as its content, with key hints on its bottom border. Open it with `useDialogs`.
 */
export function Dialog({ title, width, style = "title", position, children }: Props): ReactElement {
  const body = useArea();
  const hints = useHints();
  const contentWidth = Math.min(width, body.width - 2 * MARGIN.width);
  return (
    <Box flexDirection="column" alignItems="center" height={body.height}>
      <Box flexGrow={2} />
      <Frame
        title={<Text style={style}>{title}</Text>}
        note={hints.length > 0 && <Hints bindings={hints} />}
        position={position}
        style={style}
        paddingX={MARGIN.width - 1}
        paddingY={MARGIN.height - 1}
        backgroundColor={OPAQUE}
      >
        <Area width={contentWidth} height={body.height - 2 * MARGIN.height} fitsContent>
          {children}
        </Area>
      </Frame>
      <Box flexGrow={3} />
    </Box>
  );
}
