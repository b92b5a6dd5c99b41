// biome-ignore lint/style/noRestrictedImports: this is the one place where text is handed to Ink.
import { Text as InkText, type TextProps } from "ink";
import {
  Children,
  createContext,
  Fragment,
  isValidElement,
  type PropsWithChildren,
  type ReactElement,
  type ReactNode,
  use,
  useMemo,
} from "react";
import { toPrintable } from "../text/cells.ts";
import type { Line } from "../text/line.ts";
import { COLOUR_THEME, chalkFor, mapTheme, type Style } from "../text/theme.ts";

export const ThemeContext = createContext(COLOUR_THEME);

function printableChildren(children: ReactNode): ReactNode {
  return Children.map(children, (child) => {
    if (typeof child === "string") return toPrintable(child);
    const isFragment = isValidElement<PropsWithChildren>(child) && child.type === Fragment;
    return isFragment ? printableChildren(child.props.children) : child;
  });
}

interface Props extends Pick<TextProps, "wrap" | "children"> {
  style?: Style;
}

/**
 * Wraps Ink's `Text` with a theme style. Ink passes escape sequences through, so this makes control characters visible.
 */
export function Text({ style = "plain", wrap = "truncate", children }: Props): ReactElement {
  return (
    <InkText {...use(ThemeContext)[style]} wrap={wrap}>
      {printableChildren(children)}
    </InkText>
  );
}

/**
 * Shows text in several styles, such as highlighted JSON. Spans are already free of control characters. They are
 * coloured directly with chalk, as Ink does, because a nested `Text` for each token would slow every frame.
 */
export function Spans({ line }: { line: Line }): ReactElement {
  const theme = use(ThemeContext);
  return <InkText wrap="truncate">{line.map(({ text, style }) => chalkFor(theme[style])(text)).join("")}</InkText>;
}

interface RestyleProps {
  /** The style to use. If it is undefined, the styles are left as they are. */
  to: Style | undefined;
  except?: Style;
  children: ReactNode;
}

/** Shows all text inside in one style, as for a selected row or a stale pane. */
export function Restyle({ to, except, children }: RestyleProps): ReactElement {
  const outer = use(ThemeContext);
  const theme = useMemo(
    () => (to ? mapTheme(outer, (attributes, style) => (style === except ? attributes : outer[to])) : outer),
    [outer, to, except],
  );
  return <ThemeContext value={theme}>{children}</ThemeContext>;
}
