import chalk, { type ChalkInstance, type ForegroundColorName } from "chalk";

/** Text attributes, with the same names as the props of Ink's `Text`. */
interface Attributes {
  color?: ForegroundColorName;
  bold?: boolean;
  dimColor?: boolean;
  underline?: boolean;
  inverse?: boolean;
}

/**
 * The styles use only the terminal's own palette. They avoid black, white, blue and background colours, because each is
 * unreadable in some terminal theme. Inverse replaces a background, and is still visible without colour.
 */
const STYLES = {
  plain: {},
  muted: { dimColor: true },
  strong: { bold: true },
  accent: { color: "cyan" },
  title: { bold: true, color: "cyan" },
  tab: { bold: true, underline: true, color: "cyan" },
  selected: { inverse: true, color: "cyan" },
  cursor: { inverse: true },
  good: { color: "green" },
  warning: { color: "yellow" },
  bad: { color: "red" },
  alarm: { bold: true, color: "red" },
  brand: { bold: true, inverse: true, color: "cyan" },
  caution: { bold: true, inverse: true, color: "yellow" },
  production: { bold: true, inverse: true, color: "red" },
  key: { color: "cyan" },
  string: { color: "green" },
  number: { color: "magenta" },
  keyword: { bold: true, color: "magenta" },
} satisfies Record<string, Attributes>;

export type Style = keyof typeof STYLES;

export type Theme = Record<Style, Attributes>;

export function mapTheme(theme: Theme, change: (attributes: Attributes, style: Style) => Attributes): Theme {
  const styles = Object.keys(theme) as Style[];
  return Object.fromEntries(styles.map((style) => [style, change(theme[style], style)])) as Theme;
}

export const COLOUR_THEME: Theme = STYLES;

export const PLAIN_THEME: Theme = mapTheme(STYLES, ({ color: _, ...attributes }) => attributes);

export function chalkFor({ color, bold, dimColor, underline, inverse }: Attributes): ChalkInstance {
  let paint = color ? chalk[color] : chalk;
  if (bold) paint = paint.bold;
  if (dimColor) paint = paint.dim;
  if (underline) paint = paint.underline;
  return inverse ? paint.inverse : paint;
}
