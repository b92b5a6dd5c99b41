import { Box, type BoxProps } from "ink";
import { type ReactElement, type ReactNode, use } from "react";
import type { Style } from "../text/theme.ts";
import { Text, ThemeContext } from "./text.tsx";

/** Ink fills a box with spaces in its background colour. With a name that is no colour, they only cover what is behind. */
export const OPAQUE = "default";

/** A rule with a short end on each side, for a frame that is one line tall. */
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

/** Text on the top or bottom border of the nearest frame. Where both sides do not fit, the left one is shortened. */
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

/** Where a list is, at the right of the bottom border. */
export function PositionLabel({ children }: { children: string }): ReactElement {
  return <BorderLabels edge="bottom" right={<Text style="muted">{children}</Text>} />;
}

export interface FrameLabels {
  title?: ReactNode;
  /** At the right of the top border. */
  badge?: ReactNode;
  /** At the left and the right of the bottom border. */
  note?: ReactNode;
  position?: ReactNode;
}

interface Props extends FrameLabels, Pick<BoxProps, "width" | "height" | "paddingX" | "paddingY" | "backgroundColor"> {
  style: Style;
  children?: ReactNode;
}

/** A rounded border with labels on it. At a height of 1 it is only its title line. */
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
