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

function sequences(isWanted: (code: number) => boolean): Record<Style, string> {
  const entries = Object.entries<number[]>(STYLES).map(([style, all]) => {
    const codes = all.filter(isWanted);
    return [style, codes.length === 0 ? "" : `\x1b[${codes.join(";")}m`];
  });
  return Object.fromEntries(entries);
}

const COLOURED = sequences(() => true);
const COLOURLESS = sequences((code) => code < RED);

export function styled(text: string, style: Style, hasColour: boolean): string {
  const sequence = (hasColour ? COLOURED : COLOURLESS)[style];
  return sequence === "" ? text : `${sequence}${text}\x1b[0m`;
}
