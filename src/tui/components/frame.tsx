import { Box, type BoxProps } from "ink";
import { type ReactElement, type ReactNode, use } from "react";
import type { Style } from "../text/theme.ts";
import { Text, ThemeContext } from "./text.tsx";

/**
 * A background colour that hides what is behind a box without colouring it. Ink fills a box that has a background with
 * spaces, and leaves them unstyled if the name is not a colour.
 */
export const OPAQUE = "default";

/** The border of a frame that is one line tall: a horizontal rule with a short cap at each end. */
const COLLAPSED_BORDER = {
  topLeft: "╶",
  top: "─",
  topRight: "╴",
  left: "",
  right: "",
  bottomLeft: "",
  bottom: "",
  bottomRight: "",
};

interface LabelProps {
  edge: "top" | "bottom";
  left?: ReactNode;
  right?: ReactNode;
}

/**
 * Draws text on the top or bottom border of the nearest frame. If both labels do not fit, the left one is truncated.
 */
export function BorderLabels({ edge, left, right }: LabelProps): ReactElement {
  return (
    <Box position="absolute" {...{ [edge]: -1 }} left={1} right={1} height={1} columnGap={1}>
      {left && (
        <Box backgroundColor={OPAQUE} paddingX={1}>
          <Text>{left}</Text>
        </Box>
      )}
      {right && (
        <Box flexGrow={1} flexShrink={0} justifyContent="flex-end">
          <Text> {right} </Text>
        </Box>
      )}
    </Box>
  );
}

/** Shows the scroll position, such as "12 of 300", at the right of the bottom border. */
export function PositionLabel({ children }: { children: string }): ReactElement {
  return <BorderLabels edge="bottom" right={<Text style="muted">{children}</Text>} />;
}

export interface FrameLabels {
  title?: ReactNode;
  /** Shown at the right of the top border. */
  badge?: ReactNode;
  /** Shown at the left of the bottom border. */
  note?: ReactNode;
  /** Shown at the right of the bottom border. */
  position?: ReactNode;
}

interface Props extends FrameLabels, Pick<BoxProps, "width" | "height" | "paddingX" | "paddingY" | "backgroundColor"> {
  style: Style;
  children?: ReactNode;
}

/** A rounded border with labels on it. At a height of 1, only the title line is drawn. */
export function Frame({ title, badge, note, position, style, children, ...box }: Props): ReactElement {
  const { color, dimColor } = use(ThemeContext)[style];
  const isCollapsed = box.height === 1;
  return (
    <Box
      {...box}
      flexDirection="column"
      flexShrink={0}
      borderStyle={isCollapsed ? COLLAPSED_BORDER : "round"}
      borderBottom={!isCollapsed}
      borderColor={color}
      borderDimColor={dimColor}
    >
      <BorderLabels edge="top" left={title} right={badge} />
      {!isCollapsed && <BorderLabels edge="bottom" left={note} right={position} />}
      {!isCollapsed && children}
    </Box>
  );
}
