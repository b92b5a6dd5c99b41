const BOLD = 1;
const DIM = 2;
const UNDERLINE = 4;
const INVERSE = 7;
const RED = 31;
const GREEN = 32;
const YELLOW = 33;
const MAGENTA = 35;
const CYAN = 36;

/**
 * Only the terminal's own palette, and never black, white, blue or a background: each of those vanishes in some
 * theme. Inverse stands in for a background, and still shows where there is no colour.
 */
const STYLES = {
  plain: [],
  muted: [DIM],
  strong: [BOLD],
  accent: [CYAN],
  title: [BOLD, CYAN],
  tab: [BOLD, UNDERLINE, CYAN],
  selected: [INVERSE, CYAN],
  cursor: [INVERSE],
  good: [GREEN],
  warning: [YELLOW],
  bad: [RED],
  alarm: [BOLD, RED],
  brand: [BOLD, INVERSE, CYAN],
  caution: [BOLD, INVERSE, YELLOW],
  production: [BOLD, INVERSE, RED],
  key: [CYAN],
  string: [GREEN],
  number: [MAGENTA],
  keyword: [BOLD, MAGENTA],
} satisfies Record<string, number[]>;

export type Style = keyof typeof STYLES;

export function styled(text: string, style: Style, hasColour: boolean): string {
  const codes = STYLES[style].filter((code) => hasColour || code < RED);
  return codes.length === 0 ? text : `${codes.map((code) => `\x1b[${code}m`).join("")}${text}\x1b[0m`;
}

export function wantsColour(env: NodeJS.ProcessEnv): boolean {
  return !env.NO_COLOR && env.FORCE_COLOR !== "0";
}
